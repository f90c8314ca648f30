#pragma once

#include <functional>
#include <optional>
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

/// All that one visit to a car shows. What was not learnt is empty or unset.
struct Survey {
  std::string adapter;
  std::optional<Vehicle> vehicle;
  std::optional<Discovered> car;
  Diagnosis diagnosis;
  std::optional<Throughput> throughput;
  /// Why the visit has ended early; empty if it has not.
  std::string failure;
  /// What the transmit gate has stopped.
  std::vector<std::string> denied;
};

struct SurveyOptions {
  /// Asks for each channel once by itself, so that the dialogue shows them all.
  bool reads_every_channel = false;
  /// Is told why the link is down, while the visit goes on.
  std::function<void(const std::string&)> on_trouble = [](const std::string&) {
  };
};

/// Connects, discovers which of `signals` the car has, reads its trouble codes, and polls it for a
/// few seconds. It gives up once every way has failed twice, or the loop is interrupted.
Survey survey(Loop& loop, Link& link, std::vector<Signal> signals,
              const SurveyOptions& options = {});

}  // namespace obd
