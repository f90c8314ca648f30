#pragma once

#include <vector>

#include "obd/sim/fault.hpp"

namespace soak {

/// A car's life: when it is driven, and what goes wrong.
struct Calendar {
  /// In order. The first starts at 0 and fills the first hour.
  std::vector<obd::sim::Period> trips;
  /// The parking between the trips is one of these.
  obd::sim::Faults faults;
  std::size_t fault_episodes = 0;
};

Calendar make_calendar(obd::sim::Time length, std::uint64_t seed);

}  // namespace soak
