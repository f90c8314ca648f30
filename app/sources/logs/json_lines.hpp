#pragma once

#include <memory>

#include "app/sources/logs/trace.hpp"

namespace app::traces {

/// Looks at the first lines, and leaves them to be read.
bool is_json_lines(LineReader& lines);

/// Reads a JSON object a line. Each has a time, and either a `name` and a `value`, as OpenXC writes
/// them, or a member for each signal.
std::unique_ptr<SampleSource> read_json_lines(Trace& trace);

}  // namespace app::traces
