#include "obd/signals/trouble_code.hpp"

#include <string_view>

#include <fmt/core.h>

namespace obd {

std::string to_string(TroubleCode code) {
  // Powertrain, chassis, body, network.
  constexpr std::string_view systems = "PCBU";
  return fmt::format("{}{:04X}", systems[code.bits >> 14U], code.bits & 0x3FFFU);
}

}  // namespace obd
