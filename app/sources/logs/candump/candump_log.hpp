#pragma once

#include <memory>

#include "app/sources/logs/trace.hpp"

namespace app::traces {

/// Looks at the first line that is no comment, and leaves the reader where it was.
bool is_candump_log(LineReader& lines);

/// Reads the OBD replies in a candump log, whoever asked for them. Each reply is one event.
std::unique_ptr<SampleSource> read_candump_log(Trace& trace, const WantedSignals& wanted);

}  // namespace app::traces
