#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "app/sources/logs/cells/number_style.hpp"
#include "app/sources/logs/time/timestamp.hpp"
#include "app/sources/logs/time/trace_clock.hpp"

namespace app::traces {

/// What a header and the user say of the time column.
struct TimeFormat {
  /// Of a time that is a number; empty if unknown.
  std::string unit;
  std::optional<DateOrder> date_order;
  /// The column is plainly `time`, `ts` or `timestamp`, so its numbers count from zero and not from
  /// the first row.
  bool native = false;
  /// The column's name promises a date, so a number in it is a spreadsheet's count of days.
  bool dated = false;
  /// The numbers are a time of day, as in Car Scanner's `SECONDS`.
  bool since_midnight = false;
  /// The date and time at which a numeric column reads zero.
  std::optional<WallTime> zero;
};

/// Whether `spelling` is a unit that a time column can have: "s", "ms", "min"...
bool is_time_unit(std::string_view spelling);

/// The instant that a dated timestamp names. Without a zone it is taken as UTC.
std::optional<WallTime> wall_time(const Timestamp& stamp, DateOrder assumed);

/// Reads the cells of a time column, across midnight, and starts the clock at the first.
/// Faults throw LineFault.
class TimeReader {
 public:
  TimeReader(TimeFormat format, TraceClock& clock, Notes& notes)
      : format_(std::move(format)), clock_(clock), notes_(notes) {}

  /// `plain` is a Number's.
  Time read_number(std::string_view plain);
  Time read_timestamp(std::string_view text);

  /// Whether a number of seconds can go to the clock as it stands.
  bool counts_plain_seconds() const { return format_.native && steps_ > 0 && unit_ == "s"; }
  bool counts_seconds() const { return unit_ == "s"; }
  /// Whether nothing but custom says that the numbers are seconds.
  bool has_assumed_seconds() const {
    return format_.unit.empty() && unit_ == "s" && !clock_.wall_time_at_start();
  }

 private:
  enum class Form { none, number, time_of_day, date_and_time };

  void keep_form(Form form, std::string_view text);
  std::string guess_unit(std::string_view plain) const;
  void refuse_spreadsheet_days(Time stamp) const;
  void start_at(const Timestamp& stamp);
  std::chrono::days days_to(const WrittenDate& date);
  void follow_end_of_summer_time(Time time_of_day);
  Time unwrap(Time stamp, Time turn, Time longest_pause);
  Time place(Time stamp);

  TimeFormat format_;
  TraceClock& clock_;
  Notes& notes_;
  Form form_ = Form::none;
  std::string unit_;
  WrittenDate date_;
  /// What is added to a cell's time: its date or the midnights passed, and an hour put back.
  Time base_{};
  std::optional<Time> previous_;
  std::uint64_t steps_ = 0;
};

}  // namespace app::traces
