#include "obd/signals/trouble_code.hpp"

#include <array>

#include <fmt/core.h>

namespace obd {
namespace {

constexpr std::string_view system_letters = "PCBU";
constexpr std::array<std::string_view, 4> systems = {"powertrain", "chassis", "body", "network"};

/// By the third character of a P0 code.
constexpr std::array<std::string_view, 13> powertrain_areas = {
    "fuel and air metering or emission controls",
    "fuel and air metering",
    "fuel and air metering",
    "ignition or misfire",
    "auxiliary emission controls",
    "vehicle speed, idle control or auxiliary inputs",
    "control module or its outputs",
    "transmission",
    "transmission",
    "transmission",
    "hybrid propulsion",
    "hybrid propulsion",
    "hybrid propulsion",
};

}  // namespace

std::string to_string(TroubleCode code) {
  return fmt::format("{}{:04X}", system_letters[code.bits >> 14U], code.bits & 0x3FFFU);
}

std::string describe(TroubleCode code) {
  const std::string_view system = systems.at(code.bits >> 14U);
  const unsigned area = code.bits >> 8U;
  if (area < powertrain_areas.size()) {
    return fmt::format("{}: {}", system, powertrain_areas.at(area));
  }
  const bool makers_own = ((code.bits >> 12U) & 3U) == 1;
  return fmt::format("{}{}", system, makers_own ? ": defined by the manufacturer" : "");
}

}  // namespace obd
