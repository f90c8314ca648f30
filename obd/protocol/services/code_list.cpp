#include "obd/protocol/services/code_list.hpp"

#include <algorithm>
#include <functional>
#include <iterator>
#include <utility>

#include "obd/signals/trouble_code.hpp"

namespace obd {
namespace {

constexpr std::uint8_t report_by_mask = 0x42;

/// Where the codes lie in a reply.
struct Layout {
  std::size_t start;
  std::size_t end;
  std::size_t record_bytes = 2;
  std::size_t code_offset = 0;
  std::size_t code_bytes = 2;
};

/// A record is a severity (not for permanent codes), three bytes of code and a status.
std::optional<Layout> uds_layout(const Message& message) {
  Layout layout =
      message.bytes[1] == report_by_mask ? Layout{6, 6, 5, 1, 3} : Layout{5, 5, 4, 0, 3};
  while (layout.end + layout.record_bytes <= message.bytes.size()) {
    layout.end += layout.record_bytes;
  }
  return ends_at(message, layout.end) ? std::optional(layout) : std::nullopt;
}

std::optional<Layout> classic_layout(const Message& message, Protocol protocol) {
  const ByteView bytes = message.bytes;
  if (!is_can(protocol) && bytes.size() % 2 == 1) {
    return Layout{1, bytes.size()};
  }
  // On CAN, and in a few ECUs on the K-line, a count comes first.
  const std::size_t end = bytes.size() < 2 ? 2 : 2 + 2 * std::size_t{bytes[1]};
  const bool only_zeros_follow = is_can(protocol) && end <= bytes.size() &&
                                 std::ranges::all_of(bytes.subspan(end), std::logical_not());
  return ends_at(message, end) || only_zeros_follow ? std::optional(Layout{2, end}) : std::nullopt;
}

/// A module that takes no part in OBD may refuse everything, but not for these reasons.
bool is_refused_for_now(std::optional<std::uint8_t> code) {
  return code == 0x21 || code == 0x22;
}

}  // namespace

CodeListReader::CodeListReader(const Vehicle& vehicle, Bytes request,
                               std::map<Ecu, std::size_t> counts)
    : vehicle_(vehicle), request_(std::move(request)), counts_(std::move(counts)) {
  for (const EcuProfile& profile : vehicle.ecus) {
    expected_.insert(profile.ecu);
  }
}

void CodeListReader::accept(const Reply& reply) {
  std::set<Ecu> failed(reply.broken_off.begin(), reply.broken_off.end());
  std::multiset<Ecu> listed;
  for (const Message& message : reply.messages) {
    const auto code = refusal(request_, message.bytes);
    if (answers(request_, message.bytes) && take(message)) {
      listed.insert(message.ecu);
    } else if (answers(request_, message.bytes) || is_refused_for_now(code) ||
               (code && expected_.contains(message.ecu))) {
      failed.insert(message.ecu);
    }
  }
  // On the older buses a list is several frames, and a damaged one may be anybody's.
  const bool spoils_all = failed.contains(Ecu{}) && !is_can(vehicle_.protocol);
  for (const Ecu ecu : listed) {
    const bool one_is_silent = ecu.anonymous() && vehicle_.ecus_indistinct && listed.size() < 2;
    if (!failed.contains(ecu) && !spoils_all && !one_is_silent) {
      whole_.insert(ecu);
    }
    failed.insert(ecu);
  }
  heard_.insert(failed.begin(), failed.end());
  std::ranges::copy_if(failed, std::inserter(expected_, expected_.end()),
                       [](Ecu ecu) { return !ecu.anonymous(); });
}

bool CodeListReader::take(const Message& message) {
  const auto layout = vehicle_.dialect == Dialect::j1979_2
                          ? uds_layout(message)
                          : classic_layout(message, vehicle_.protocol);
  if (!layout) {
    return false;
  }
  for (std::size_t at = layout->start; at < layout->end; at += layout->record_bytes) {
    const auto code = ByteView(message.bytes).subspan(at + layout->code_offset, layout->code_bytes);
    const auto is_same = [&](const Found& earlier) {
      return earlier.ecu == message.ecu && std::ranges::equal(earlier.code, code);
    };
    if (big_endian(code.first(2)) != 0 && std::ranges::none_of(found_, is_same)) {
      found_.push_back({message.ecu, {code.begin(), code.end()}});
    }
  }
  return true;
}

bool CodeListReader::has_given_all(Ecu ecu) const {
  const auto count = counts_.find(ecu);
  if (is_can(vehicle_.protocol) || count == counts_.end()) {
    return whole_.contains(ecu);
  }
  // On the older buses, an ECU without codes need not answer.
  if (count->second == 0 && !heard_.contains(ecu)) {
    return !whole_.empty();
  }
  return whole_.contains(ecu) &&
         std::cmp_greater_equal(std::ranges::count(found_, ecu, &Found::ecu), count->second);
}

CodeList CodeListReader::list() const {
  CodeList list;
  for (const Found& found : found_) {
    const auto bits = static_cast<std::uint16_t>(big_endian(ByteView(found.code).first(2)));
    const std::string code = to_string(TroubleCode{bits});
    if (std::ranges::find(list.codes, code) == list.codes.end()) {
      list.codes.push_back(code);
    }
  }
  std::ranges::copy_if(expected_, std::back_inserter(list.missing),
                       [&](Ecu ecu) { return !has_given_all(ecu); });
  list.complete = list.missing.empty() && !expected_.empty();
  return list;
}

}  // namespace obd
