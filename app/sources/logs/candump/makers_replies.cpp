#include "app/sources/logs/candump/makers_replies.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "app/sources/logs/cells/cell_reader.hpp"
#include "obd/protocol/services/readings.hpp"

namespace app::traces {
namespace {

/// A tester takes some seconds to go round a hundred cells.
constexpr lola::Time oldest_part = std::chrono::minutes(1);

/// Where a file gives no reply id, only the usual one tells its ECU from the others in a log.
bool is_from(const std::optional<obd::EcuAddress>& ecu, obd::CanId sender) {
  return ecu ? sender == ecu->reply.value_or(reply_id_for(ecu->request)) : is_reply(sender);
}

obd::isotp::AddressByte address_of(const std::optional<obd::EcuAddress>& ecu) {
  return ecu ? ecu->tester_byte() : std::nullopt;
}

}  // namespace

MakersReplies::MakersReplies(Trace& trace, const Rules& rules) : trace_(trace) {
  for (const lola::InputId input : rules.spec.input_ids()) {
    const std::optional<Binding>& binding = rules.binding(input);
    const auto signals =
        binding ? binding->signal->ways_to_read() : std::vector<const obd::Signal*>{};
    for (std::size_t remoteness = 0; remoteness < signals.size(); ++remoteness) {
      const obd::Signal& signal = *signals[remoteness];
      if (!signal.is_makers_own() || !signal.applies_in(std::nullopt) ||
          (binding->exact && remoteness > 0)) {
        continue;
      }
      Way& way = ways_.emplace_back(Way{input, remoteness, &signal});
      for (const obd::Signal& source : signal.sources()) {
        listeners_.emplace(source.read()->pid, Listener{&way, way.parts.size()});
        ecus_.insert(source.read()->ecu);
        way.parts.emplace_back();
      }
    }
  }
}

bool MakersReplies::listens_to(obd::CanId id) const {
  return std::ranges::any_of(ecus_, [&](const auto& ecu) { return is_from(ecu, id); });
}

void MakersReplies::take_frame(const obd::CanFrame& frame, lola::Event& event) {
  using Progress = obd::isotp::Reassembler::Progress;
  std::set<obd::isotp::AddressByte> addresses;
  for (const std::optional<obd::EcuAddress>& ecu : ecus_) {
    if (is_from(ecu, frame.id)) {
      addresses.insert(address_of(ecu));
    }
  }
  for (const obd::isotp::AddressByte address : addresses) {
    obd::isotp::Reassembler& messages =
        senders_.try_emplace({frame.id, address}, address).first->second;
    const Progress progress = messages.accept(frame);
    if (progress == Progress::complete) {
      take_message(frame.id, address, messages.message(), event);
    } else if (progress == Progress::broken && !is_reply(frame.id)) {
      trace_.notes.about_line("a frame of a long reply is missing, so the reply is left out");
    }
  }
}

void MakersReplies::take_message(obd::CanId sender, obd::isotp::AddressByte address,
                                 obd::ByteView message, lola::Event& event) {
  const auto service = static_cast<std::uint8_t>(message.front() - obd::service::reply_offset);
  const auto found = obd::split_reply(service, message.subspan(1), [](obd::Pid, std::size_t left) {
                       return left;
                     }).pids;
  if (found.empty()) {
    return;
  }
  const auto& [pid, data] = found.front();
  std::vector<Way*> touched;
  for (auto [at, end] = listeners_.equal_range(pid); at != end; ++at) {
    const auto [way, position] = at->second;
    const obd::Signal& source = way->signal->sources()[position];
    Part& part = way->parts[position];
    if (is_from(source.read()->ecu, sender) && address_of(source.read()->ecu) == address &&
        part.sender.value_or(sender) == sender) {
      way->has_gone_round = way->has_gone_round || part.read_at;
      const std::optional<double> value = decode(source, data);
      part = {value, event.time, part.is_fitted || value, sender};
      if (touched.empty() || touched.back() != way) {
        touched.push_back(way);
      }
    }
  }
  for (Way* way : touched) {
    const std::optional<double> value = value_of(*way, event.time);
    if (value && !way->feed) {
      way->feed =
          trace_.columns.match_way(way->input, way->remoteness,
                                   fmt::format("PID {} of {}", to_string(pid), to_string(sender)));
    }
    if (value && trace_.columns.admit(*way->feed)) {
      store_reading(*way->feed, *value, event);
    }
  }
}

std::optional<double> MakersReplies::value_of(const Way& way, lola::Time now) {
  if (!way.signal->is<obd::Computed>()) {
    return way.parts.front().value;
  }
  std::vector<double> values;
  std::size_t unread = 0;
  for (const Part& part : way.parts) {
    if (part.is_fitted && (!part.value || now - *part.read_at > oldest_part)) {
      return std::nullopt;
    }
    if (part.value) {
      values.push_back(*part.value);
    }
    unread += part.read_at ? 0U : 1U;
  }
  // A smaller battery lacks some cells, but a log with a few of them does not show the extremes.
  const bool is_whole = unread == 0 || (way.has_gone_round && unread <= way.parts.size() / 4);
  return is_whole ? compute(*way.signal, values) : std::nullopt;
}

}  // namespace app::traces
