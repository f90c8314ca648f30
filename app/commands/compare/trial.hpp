#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "app/commands/compare/truth.hpp"
#include "app/pipeline/program.hpp"
#include "obd/link/options.hpp"
#include "obd/sim/setup.hpp"

namespace app::compare {

/// What one policy did on one drive. All times ascend.
struct Trial {
  std::map<Subject, std::vector<Time>> firings;
  /// When each PID was asked for, by its label.
  std::map<std::string, std::vector<Time>> polls;
  std::uint64_t requests = 0;
  /// At the end of the drive, in the order of find_totals().
  std::vector<double> totals;

  std::span<const Time> firings_of(const Subject& subject) const;
  std::span<const Time> polls_of(const obd::Signal& signal) const;
};

/// Runs the program as `obdmon run` would, against the simulator in virtual time.
Trial run_trial(const std::shared_ptr<const Program>& program, obd::sim::Setup setup,
                const obd::LinkOptions& options, const Dating& dating);

}  // namespace app::compare
