#include "obd/sim/adapter/serial_line.hpp"

#include <algorithm>

namespace obd::sim {
namespace {

/// With its start and stop bits.
constexpr unsigned bits_per_byte = 10;
/// A host that writes without ever pausing must not make the queue grow for ever.
constexpr std::size_t max_queued_pieces = 4096;

}  // namespace

SerialLine::SerialLine(unsigned baud)
    : byte_time_(baud == 0 ? Time::zero() : Time(std::chrono::seconds(bits_per_byte)) / baud) {}

Time SerialLine::arrival(Time now) {
  inbound_free_ = std::max(inbound_free_, now) + byte_time_;
  return inbound_free_;
}

void SerialLine::send(std::string text, Time time) {
  if (text.empty() || outbound_.size() >= max_queued_pieces) {
    return;
  }
  const Time start = outbound_.empty() ? time : std::max(time, outbound_.back().delivered);
  const Time delivered = start + static_cast<int>(text.size()) * byte_time_;
  outbound_.push_back({.ready = time, .delivered = delivered, .text = std::move(text)});
}

void SerialLine::cancel_after(Time time) {
  std::erase_if(outbound_, [&](const Piece& piece) { return piece.ready > time; });
}

std::optional<Time> SerialLine::next_delivery() const {
  if (outbound_.empty()) {
    return std::nullopt;
  }
  return outbound_.front().delivered;
}

std::string SerialLine::deliver(Time now) {
  std::string text;
  while (!outbound_.empty() && outbound_.front().delivered <= now) {
    text += outbound_.front().text;
    outbound_.pop_front();
  }
  return text;
}

}  // namespace obd::sim
