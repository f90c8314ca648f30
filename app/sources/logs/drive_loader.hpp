#pragma once

#include <cstddef>
#include <string>

#include "app/samples/dating.hpp"
#include "app/sources/logs/trace_options.hpp"
#include "obd/signals/catalogue.hpp"
#include "obd/sim/drive/drive.hpp"

namespace app {

/// A drive is held in memory, at about 30 bytes a value. This is ten hours of ten columns at 14
/// rows a second.
constexpr std::size_t max_drive_values = 5'000'000;

/// Reads a trace of any known format as a drive for the simulator: every column that is a signal,
/// in the signal's own unit, without the cells in which a logger only repeated its last answer.
/// The receiver's signals are left out unless `with_position`.
/// Throws TextError, which names the line and the cause.
obd::sim::Drive load_drive(const std::string& path, const obd::Catalogue& catalogue,
                           const TraceOptions& options, bool with_position = false);

/// The drive starts at its first `hour` of today, or of the latest day that has its `weekday`.
/// Without them it starts at `now`, which is unset if the machine's clock is.
Dating dating_of(const obd::sim::Drive& drive, const Dating& now);

}  // namespace app
