#include "app/sources/logs/time/trace_clock.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace app::traces {

void TraceClock::start_again(std::optional<WallTime> zero) {
  if (!started_) {
    start(Time::zero(), zero);
    return;
  }
  // A title gives whole seconds, so a log may seem to begin just before the last has ended.
  const bool is_dated = zero && dating_.start && *zero - *dating_.start >= latest_ - max_step_back;
  const Time beginning =
      is_dated ? std::max<Time>(*zero - *dating_.start, latest_) : latest_ + pause_between_logs;
  if (beginning > max_stamp) {
    throw LineFault("another log begins here, at a time that is out of range; split the file");
  }
  origin_ = -beginning;
  notes_.about_line(fmt::format("another log begins here, which is {} {:.0f} s after the last",
                                is_dated ? "dated" : "taken to be",
                                base::to_seconds(beginning - latest_)));
}

Time TraceClock::place_irregular(Time time) {
  if (time > latest_) {
    notes_.about_line(fmt::format("time jumps ahead by {} days",
                                  std::chrono::floor<std::chrono::days>(time - latest_).count()));
    latest_ = time;
    return time;
  }
  const double step = base::to_seconds(latest_) - base::to_seconds(time);
  if (time < latest_ - max_step_back) {
    throw LineFault(
        fmt::format("time goes back by {:.6g} s, and the most that is tolerated is {} s; "
                    "sort the rows by time, or split a file that joins several logs",
                    step, base::to_seconds(max_step_back)));
  }
  notes_.about_line(
      fmt::format("time steps back by {:.3g} s; the row keeps the time of the one before", step));
  return latest_;
}

}  // namespace app::traces
