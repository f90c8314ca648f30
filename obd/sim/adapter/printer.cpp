#include "obd/sim/adapter/printer.hpp"

#include "obd/protocol/bus/checksum.hpp"
#include "obd/protocol/bus/isotp.hpp"

namespace obd::sim {

Printer::Printer(const AtSettings& settings, const Timeline& timeline, Time now)
    : headers_(settings.headers || timeline.has(Fault::headers_on, now)),
      formatting_(settings.formatting),
      has_extended_address_(settings.extended_address.has_value()),
      shows_padding_(timeline.has(Fault::padding, now)),
      shows_checksum_(!timeline.has(Fault::no_checksum, now)),
      space_(settings.spaces ? " " : "") {}

std::string Printer::hex(ByteView bytes) const {
  return to_hex(bytes, space_).append(space_);
}

std::string Printer::header(CanId id) const {
  if (!headers_) {
    return "";
  }
  return id.extended ? hex(*from_hex(to_string(id))) : to_string(id).append(space_);
}

std::vector<std::string> Printer::reply(const CanFrame& frame) const {
  if (has_extended_address_) {
    return {raw(frame)};
  }
  const ByteView bytes = frame.bytes();
  const std::optional<isotp::FrameKind> kind = isotp::kind_of(frame);
  if (formatting_ && kind == isotp::FrameKind::single) {
    const ByteView shown = shows_padding_ ? bytes : bytes.first(1 + bytes.front());
    return {header(frame.id) + hex(headers_ ? shown : shown.subspan(1))};
  }
  if (headers_ || !formatting_) {
    return {raw(frame)};
  }
  if (kind == isotp::FrameKind::first) {
    return {to_hex(big_endian(bytes.first(2)), 3).append(space_),
            std::string("0:").append(space_) + hex(bytes.subspan(2))};
  }
  return {to_hex(bytes.front(), 1).append(":").append(space_) + hex(bytes.subspan(1))};
}

std::string Printer::reply(Protocol protocol, std::uint8_t from, ByteView message) const {
  if (!headers_) {
    return hex(message);
  }
  Bytes frame = {0x48, 0x6B, from};
  if (is_kwp(protocol)) {
    frame = {static_cast<std::uint8_t>(0x80 + message.size()), 0xF1, from};
  } else if (protocol == Protocol::j1850_pwm) {
    frame.front() = 0x41;
  }
  frame.insert(frame.end(), message.begin(), message.end());
  if (shows_checksum_) {
    frame.push_back(checksum(protocol, frame));
  }
  return hex(frame);
}

}  // namespace obd::sim
