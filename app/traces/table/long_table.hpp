#pragma once

#include <memory>

#include "app/traces/table/table.hpp"

namespace app::traces {

/// Reads a table with one reading a row, as Car Scanner writes it: a time, a name, a value and
/// perhaps a unit. Readings of different inputs at the very same time are one event.
std::unique_ptr<EventSource> read_long_table(Trace& trace, std::unique_ptr<Table> table);

}  // namespace app::traces
