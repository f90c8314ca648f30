#pragma once

#include <string>

#include "app/pipeline/program.hpp"
#include "core/schedule/feasibility.hpp"
#include "obd/link/options.hpp"

/// What `check` and `run` can say of a schedule before they have met the car.
namespace app::cli {

/// The bound signal itself, or for a common name the equivalent that is tried first.
const obd::Signal& likeliest_way(const obd::Signal& signal);
const obd::Signal& likeliest_way(obd::Signal&& temporary) = delete;

/// A CAN car whose engine ECU has every signal. Any other input counts as one more PID of it.
schedule::Supply assumed_supply(const Program& program, const obd::LinkOptions& link);

/// Which promises of the plan are not sure to be kept, and what would help. Empty if all are.
std::string explain_faults(const schedule::Plan& plan, schedule::Policy policy,
                           const schedule::Supply& supply);

}  // namespace app::cli
