#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/arguments/arguments.hpp"
#include "obd/sim/setup.hpp"

namespace app::cli {

/// `--car`, `--latency`, `--fault`, `--seed`, `--pace`, `--loop`, and the trace options.
std::vector<Option> sim_options();

/// The cars and the faults, one a line, for Command::notes.
std::string sim_notes();

/// Loads `drive_path`, or takes the built-in scenario if it is empty. Throws UsageError, and
/// TextError for a faulty drive.
obd::sim::Setup read_sim_setup(const Arguments& arguments, const std::string& drive_path,
                               const obd::Catalogue& catalogue);

}  // namespace app::cli
