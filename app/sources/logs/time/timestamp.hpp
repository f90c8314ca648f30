#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace app::traces {

enum class DateOrder { day_first, month_first };

/// A date as it was written. In "01/02/2024" the order of day and month is open.
struct WrittenDate {
  int year = 0;
  int first = 0;
  int second = 0;
  std::optional<DateOrder> order;

  /// Nothing if there is no such day. An order of its own wins over `assumed`.
  std::optional<std::chrono::sys_days> day(DateOrder assumed) const;
  bool operator==(const WrittenDate&) const = default;
};

struct Timestamp {
  enum class Fields { hours_to_seconds, hours_and_minutes, minutes_and_seconds };

  std::chrono::nanoseconds time_of_day{};
  Fields fields = Fields::hours_to_seconds;
  std::optional<WrittenDate> date;
  /// There is a date, but its month's name is in an unknown language.
  bool foreign_date = false;
  /// Ahead of UTC.
  std::chrono::minutes zone{};
  /// It ends in Z, UTC or GMT, which says nothing of what the clocks showed where it was written.
  bool is_utc = false;
};

/// Whether the text has a colon between digits, as every timestamp does.
bool has_clock_time(std::string_view text);

/// Reads "13:55:25.320", "2021-10-28T13:55:25+02:00", "28-oct.-2021 13:55:25.320",
/// "12/07/2024 05:02:19.3740 PM", "Thu Oct 28 13:55:24 GMT+02:00 2021" and their like.
std::optional<Timestamp> parse_timestamp(std::string_view text);

}  // namespace app::traces
