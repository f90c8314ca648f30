#include "obd/sim/setup.hpp"

#include "obd/sim/drive/scenario.hpp"

namespace obd::sim {

const Drive& drive_of(const Setup& setup) {
  return setup.drive ? *setup.drive : built_in_scenario();
}

std::optional<Time> end_of(const Setup& setup) {
  if (setup.loop) {
    return std::nullopt;
  }
  return drive_of(setup).duration();
}

}  // namespace obd::sim
