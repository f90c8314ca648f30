#pragma once

#include "app/options/arguments/arguments.hpp"
#include "app/sources/logs/trace_options.hpp"

namespace app::cli {

/// The flags of every command that reads a trace: --map and --decimal.
Options trace_options();

/// The reader's notes go to the log.
TraceOptions read_trace_options(const Arguments& arguments);

}  // namespace app::cli
