#pragma once

#include <memory>

#include "app/traces/table/table.hpp"

namespace app::traces {

/// Reads a table with a column for each signal: a native trace, or the log of Torque, OBD Fusion or
/// any other program. Each row is one event.
std::unique_ptr<EventSource> read_wide_table(Trace& trace, std::unique_ptr<Table> table);

}  // namespace app::traces
