#pragma once

#include <vector>

#include "obd/link/link.hpp"

namespace obd {

/// How fast a car gives values, within the link's budget.
struct Throughput {
  double requests_per_second = 0;
  double pids_per_second = 0;
  /// The mean time from a request to its answer.
  Time round_trip{};
};

/// All that one visit to a car shows.
struct Survey {
  Discovered car;
  Diagnosis diagnosis;
  Throughput throughput;
  /// What the transmit gate has stopped.
  std::vector<std::string> denied;
};

/// Connects, discovers which of `signals` the car has, reads its trouble codes, and polls it for a
/// few seconds. Throws std::runtime_error with the cause as soon as the link is offline.
Survey survey(Loop& loop, Link& link, std::vector<Signal> signals);

}  // namespace obd
