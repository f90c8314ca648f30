#include "app/traces/time/trace_clock.hpp"

#include <fmt/core.h>

namespace app::traces {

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
