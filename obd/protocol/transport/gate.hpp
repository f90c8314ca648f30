#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "obd/protocol/bus/bytes.hpp"
#include "obd/protocol/bus/can_frame.hpp"

/// The one check that all output passes on its way to a car. What is not listed is denied.
namespace obd::gate {

/// A read service, in a request that fits one frame.
bool permits_request(ByteView payload);

/// A permitted request or ISO-TP flow control, padded, on a diagnostic request id.
bool permits_frame(const CanFrame& frame);

/// A line for an ELM327, without its CR: a permitted request with an optional count of frames, or
/// a listed command. Of those only ATSPn writes the adapter's EEPROM, and it stores a protocol.
bool permits_command(std::string_view line);

/// What a transport asks before it writes. It keeps what it has denied, to be reported.
class Gate {
 public:
  [[nodiscard]] bool pass(std::string_view line);
  [[nodiscard]] bool pass(const CanFrame& frame);
  /// The commands and frames denied since the last call, as they would have been written.
  std::vector<std::string> take_denied() { return std::exchange(denied_, {}); }

 private:
  std::vector<std::string> denied_;
};

}  // namespace obd::gate
