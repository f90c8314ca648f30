#pragma once

#include <string>

#include "obd/signals/fix.hpp"
#include "obd/sim/drive/timeline.hpp"

/// Where the simulated car is.
namespace obd::sim {

inline constexpr Time fix_interval = std::chrono::seconds(1);

/// Gives a drive that has a speed the positions of one clockwise lap around 49° N 8° E. It starts
/// due west of there, and ends where it began.
void add_round_trip(Drive& drive);

/// Empty while the receiver has no fix, and before the drive's first position.
Fix fix_at(const Timeline& timeline, Time now);

/// As gpsd reports it, with the line end.
std::string gpsd_report(const Fix& fix);

}  // namespace obd::sim
