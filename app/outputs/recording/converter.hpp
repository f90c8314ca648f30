#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "app/sources/logs/trace_options.hpp"
#include "obd/signals/catalogue.hpp"

namespace app {

/// Of a log that comes through a pipe, and so is held in memory.
inline constexpr std::size_t max_piped_log_bytes = 100'000'000;

/// Hands `write` the log as a native trace, with a column for each signal that has a value. It
/// reads the log twice, so a fault throws TextError before anything is written.
void convert_to_native(const std::string& path, const obd::Catalogue& catalogue,
                       TraceOptions options, const std::function<void(std::string_view)>& write);

}  // namespace app
