#include "app/sources/logs/table/seams.hpp"

#include <fmt/core.h>

#include "app/sources/logs/table/csv_reader.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// Within one recording, rows are fractions of a second apart.
constexpr double doubtful_pause_seconds = 600;

}  // namespace

bool Seams::admit(std::string_view time) {
  const auto seconds = base::parse_number<double>(time);
  if (!seconds) {
    return true;
  }
  if (latest_ && *seconds > *latest_ + doubtful_pause_seconds &&
      !is_confirmed_by_next_row(*seconds)) {
    trace_.notes.about_line(
        fmt::format("the time {} stands alone, so the row is left out", quote(time)));
    return false;
  }
  // A shorter way back is no new start, and the clock refuses it.
  if (latest_ && *seconds < *latest_ - base::to_seconds(max_step_back) && *seconds < *latest_ / 2) {
    trace_.clock.start_again(std::nullopt);
  }
  latest_ = seconds;
  return true;
}

bool Seams::is_confirmed_by_next_row(double seconds) {
  const std::vector<std::string> cells = base::split_cells(peek_row(trace_.lines), separator_);
  const auto next = time_column_ < cells.size()
                        ? base::parse_number<double>(base::trim(cells[time_column_]))
                        : std::nullopt;
  return next && *next >= seconds - base::to_seconds(max_step_back);
}

}  // namespace app::traces
