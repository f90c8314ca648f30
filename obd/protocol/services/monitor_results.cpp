#include "obd/protocol/services/monitor_results.hpp"

#include <bitset>

namespace obd {
namespace {

constexpr unsigned most_tries = 2;
/// 46, the id and four bytes of bits.
constexpr std::size_t bitmap_reply_bytes = 6;
/// The monitor, the test, the scaling, and three numbers of two bytes.
constexpr std::size_t test_bytes = 9;

std::uint16_t word_at(ByteView bytes, std::size_t at) {
  return static_cast<std::uint16_t>(big_endian(bytes.subspan(at, 2)));
}

}  // namespace

Query MonitorResultReader::query() const {
  return {
      .request = {.payload = {service::monitor_results, to_ask_.begin()->first}, .optional = true},
      .purpose = Purpose::monitor_results};
}

void MonitorResultReader::accept(const Reply& reply) {
  const std::uint8_t monitor = to_ask_.begin()->first;
  const Bytes request = query().request.payload;
  for (const Message& message : reply.messages) {
    if (answers(request, message.bytes) && monitor % pids_per_bitmap == 0) {
      take_bitmap(monitor, message);
    } else if (answers(request, message.bytes)) {
      take_tests(monitor, message);
    }
  }
  const bool is_settled = read_.is_offered && to_ask_[monitor].empty();
  if (is_settled || ++tries_ == most_tries) {
    if (!to_ask_[monitor].empty()) {
      read_.unread.insert(monitor);
    }
    to_ask_.erase(monitor);
    tries_ = 0;
  }
}

MonitorResults MonitorResultReader::results() const {
  MonitorResults all = read_;
  for (const auto& [monitor, ecus] : to_ask_) {
    all.unread.insert(monitor);
  }
  return all;
}

void MonitorResultReader::take_bitmap(std::uint8_t first, const Message& message) {
  if (!ends_at(message, bitmap_reply_bytes)) {
    return;
  }
  read_.is_offered = true;
  to_ask_[first].erase(message.ecu);
  const std::bitset<pids_per_bitmap> bits = big_endian(ByteView(message.bytes).subspan(2, 4));
  for (unsigned offset = 1; offset <= pids_per_bitmap && first + offset <= 0xFF; ++offset) {
    if (bits[pids_per_bitmap - offset]) {
      to_ask_[static_cast<std::uint8_t>(first + offset)].insert(message.ecu);
    }
  }
}

void MonitorResultReader::take_tests(std::uint8_t monitor, const Message& message) {
  const ByteView body = ByteView(message.bytes).subspan(1);
  if (body.size() % test_bytes != 0) {
    return;
  }
  std::vector<MonitorResults::Result> found;
  for (ByteView rest = body; !rest.empty(); rest = rest.subspan(test_bytes)) {
    if (rest[0] != monitor) {
      return;
    }
    found.push_back(
        {message.ecu,
         {rest[0], rest[1], rest[2], word_at(rest, 3), word_at(rest, 5), word_at(rest, 7)}});
  }
  if (to_ask_[monitor].erase(message.ecu) > 0) {
    read_.results.insert(read_.results.end(), found.begin(), found.end());
  }
}

}  // namespace obd
