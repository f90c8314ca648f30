#include "obd/sim/setup.hpp"

#include <algorithm>

#include "obd/sim/drive/scenario.hpp"

namespace obd::sim {

const Drive& drive_of(const Setup& setup) {
  if (setup.drive) {
    return *setup.drive;
  }
  return setup.car.powertrain == Powertrain::electric ? electric_scenario() : built_in_scenario();
}

bool plays_an_adapter(const Setup& setup) {
  return setup.report &&
         std::ranges::count(*setup.report, WireEntry::Kind::frame, &WireEntry::kind) == 0;
}

std::optional<Time> end_of(const Setup& setup) {
  if (setup.loop) {
    return std::nullopt;
  }
  return drive_of(setup).duration();
}

}  // namespace obd::sim
