#pragma once

#include <chrono>
#include <optional>

#include "app/pipeline/host/calendar.hpp"
#include "app/sources/logs/notes.hpp"
#include "core/base/time.hpp"

namespace app::traces {

using base::Time;
using WallTime = std::chrono::system_clock::time_point;

/// A phone's clock is corrected by less than this. A longer step back means joined or sorted logs.
constexpr Time max_step_back = std::chrono::seconds(2);
/// Long enough for two logs to count as two drives.
constexpr Time pause_between_logs = std::chrono::minutes(15);
/// The year 2103, counted from 1970. The difference of any two times then fits 63 bits.
constexpr Time max_stamp = std::chrono::seconds(4'200'000'000);

/// Whether a count from an unknown zero is large enough to be a Unix time: the year 2000 or later.
constexpr bool is_unix_time(Time stamp) {
  return stamp >= std::chrono::seconds(946'684'800);
}

/// Turns a trace's own stamps into the time since it began, which never runs backwards.
class TraceClock {
 public:
  explicit TraceClock(Notes& notes) : notes_(notes) {}

  bool started() const { return started_; }
  /// Makes the stamp `origin` time zero.
  void start(Time origin, std::optional<WallTime> wall_time) {
    origin_ = origin;
    wall_time_ = wall_time;
    started_ = true;
  }
  /// For a further log in the file, whose stamps count from `zero` again. Where that is unknown,
  /// the log follows after `pause_between_logs`. Throws LineFault past `max_stamp`.
  void start_again(std::optional<WallTime> zero);
  std::optional<WallTime> wall_time_at_start() const { return wall_time_; }
  /// For a trace that writes the local time: what its clock shows at that stamp.
  void set_local_time(Time stamp, host::LocalTime shown) {
    local_zero_ = shown + (origin_ - stamp);
  }
  /// As the trace writes it, or else that of its Unix time in this machine's zone.
  std::optional<host::LocalTime> local_time(Time time) const {
    if (local_zero_) {
      return *local_zero_ + time;
    }
    return wall_time_ ? std::optional(host::to_local(*wall_time_ + time)) : std::nullopt;
  }

  /// Throws LineFault if the stamp lies more than `max_step_back` before the latest.
  Time place(Time stamp) {
    const Time time = stamp - origin_;
    if (time < latest_ || time - latest_ > remarkable_gap) [[unlikely]] {
      return place_irregular(time);
    }
    latest_ = time;
    return time;
  }

 private:
  static constexpr Time remarkable_gap = std::chrono::days(7);

  Time place_irregular(Time time);

  Notes& notes_;
  Time origin_{};
  Time latest_{};
  std::optional<WallTime> wall_time_;
  std::optional<host::LocalTime> local_zero_;
  bool started_ = false;
};

}  // namespace app::traces
