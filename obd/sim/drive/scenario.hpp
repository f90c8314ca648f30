#pragma once

#include "obd/sim/drive/drive.hpp"

namespace obd::sim {

/// Four minutes in a warm petrol car, with one incident after another; docs/bench-testing.md has
/// the timetable. It ends at the speed at which it begins, so that it can loop.
const Drive& built_in_scenario();

/// The same for an electric car, in the common names, so that any profile can play it.
const Drive& electric_scenario();

}  // namespace obd::sim
