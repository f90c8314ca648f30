#include "obd/protocol/bus/can_frame.hpp"

namespace obd {
std::string to_string(CanId id) {
  return to_hex(id.value, id.extended ? 8 : 3);
}

std::string to_string(const CanFrame& frame) {
  return to_string(frame.id) + '#' + to_hex(frame.bytes());
}

}  // namespace obd
