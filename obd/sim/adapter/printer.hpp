#pragma once

#include <string>
#include <vector>

#include "obd/protocol/bus/can_frame.hpp"
#include "obd/protocol/bus/protocol.hpp"
#include "obd/sim/adapter/at_settings.hpp"
#include "obd/sim/drive/timeline.hpp"

namespace obd::sim {

/// Writes frames as an ELM327 shows them, at one instant. No line has its end yet.
class Printer {
 public:
  Printer(const AtSettings& settings, const Timeline& timeline, Time now);

  /// A frame of a reply. Without headers, a first frame takes a line for its length as well.
  std::vector<std::string> reply(const CanFrame& frame) const;
  /// A frame as it is on the bus.
  std::string raw(const CanFrame& frame) const { return header(frame.id) + hex(frame.bytes()); }
  /// A message on one of the buses older than CAN.
  std::string reply(Protocol protocol, std::uint8_t from, ByteView message) const;

 private:
  std::string hex(ByteView bytes) const;
  std::string header(CanId id) const;

  bool headers_;
  bool formatting_;
  bool has_extended_address_;
  bool shows_padding_;
  bool shows_checksum_;
  std::string_view space_;
};

}  // namespace obd::sim
