#pragma once

#include <optional>
#include <string>

#include "app/options/arguments/arguments.hpp"
#include "obd/sim/setup.hpp"

namespace app::cli {

extern const Single<std::uint64_t> seed_option;
extern const Repeated<const obd::sim::Trait*> car_option;
/// Nothing stands for virtual time.
extern const Single<std::optional<double>> pace_option;

/// `--car`, `--fault`, `--latency` and `--seed`.
Options car_options();
/// Those, `--pace`, `--loop`, and the trace options.
Options sim_options();
/// The cars and the faults, one a line, for Command::notes.
std::string sim_notes();

/// Loads `drive_path`, which may be the report of a scan, or takes the built-in scenario if it is
/// empty. Throws UsageError, and TextError for a faulty drive.
obd::sim::Setup read_sim_setup(const Arguments& arguments, const std::string& drive_path,
                               const obd::Catalogue& catalogue, bool with_position);

}  // namespace app::cli
