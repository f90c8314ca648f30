#pragma once

#include <chrono>
#include <optional>

#include "app/samples/dating.hpp"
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
    set_dating({wall_time});
    started_ = true;
  }
  /// For a further log in the file, whose stamps count from `zero` again. Where that is unknown,
  /// the log follows after `pause_between_logs`. Throws LineFault past `max_stamp`.
  void start_again(std::optional<WallTime> zero);
  std::optional<WallTime> wall_time_at_start() const { return dating_.start; }
  /// For a trace that writes the local time: what its clock shows at that stamp.
  void set_local_time(Time stamp, LocalTime shown) {
    set_dating({dating_.start, shown + (origin_ - stamp)});
  }
  void set_dating(const Dating& dating) {
    has_new_dating_ = has_new_dating_ || dating != dating_;
    dating_ = dating;
  }
  bool has_new_dating() const { return has_new_dating_; }
  Dating take_dating() {
    has_new_dating_ = false;
    return dating_;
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
  Dating dating_;
  bool has_new_dating_ = false;
  bool started_ = false;
};

}  // namespace app::traces
