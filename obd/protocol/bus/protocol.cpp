#include "obd/protocol/bus/protocol.hpp"

#include <array>

namespace obd {

using namespace std::chrono_literals;

std::optional<Protocol> protocol_numbered(int number) {
  if (number < 1 || number > static_cast<int>(Protocol::can_29bit_250k)) {
    return std::nullopt;
  }
  return static_cast<Protocol>(number);
}

std::string_view name(Protocol protocol) {
  constexpr std::array<std::string_view, 9> names{
      "SAE J1850 PWM",
      "SAE J1850 VPW",
      "ISO 9141-2",
      "ISO 14230-4 (KWP 5BAUD)",
      "ISO 14230-4 (KWP FAST)",
      "ISO 15765-4 (CAN 11/500)",
      "ISO 15765-4 (CAN 29/500)",
      "ISO 15765-4 (CAN 11/250)",
      "ISO 15765-4 (CAN 29/250)",
  };
  return names.at(static_cast<std::size_t>(protocol) - 1);
}

std::chrono::nanoseconds minimum_gap(Protocol protocol) {
  if (is_k_line(protocol)) {
    return 55ms;  // P3 of ISO 9141-2 and ISO 14230
  }
  if (is_j1850(protocol)) {
    return 100ms;  // SAE J1979 before April 2002, which most of these cars predate
  }
  return 0ms;
}

}  // namespace obd
