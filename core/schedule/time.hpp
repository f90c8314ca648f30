#pragma once

#include <chrono>

namespace schedule {

/// The monitor's time, or a span of it.
using Time = std::chrono::nanoseconds;

inline double to_seconds(Time time) {
  return std::chrono::duration<double>(time).count();
}

inline Time from_seconds(double seconds) {
  return std::chrono::round<Time>(std::chrono::duration<double>(seconds));
}

}  // namespace schedule
