#pragma once

#include <string_view>

namespace app::cli {

/// Sends spdlog's lines to stderr.
void start_log();

/// From now on, text that stderr has no room for is dropped. A live run must not wait for a reader
/// that has stalled, as when stderr shares a pipe with stdout.
void stop_waiting_for_stderr();

/// Writes to stderr without a level in front, and without control characters.
void log_text(std::string_view text);
/// The same for obdmon's own control sequences.
void log_verbatim(std::string_view text);

}  // namespace app::cli
