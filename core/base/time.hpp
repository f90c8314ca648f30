#pragma once

#include <chrono>

namespace base {

/// An instant on a monotonic clock that starts at 0, or a span of it.
using Time = std::chrono::nanoseconds;
/// A deadline that does not come.
inline constexpr Time never = Time::max();

constexpr double to_seconds(Time time) {
  return std::chrono::duration<double>(time).count();
}

constexpr Time from_seconds(double seconds) {
  return std::chrono::round<Time>(std::chrono::duration<double>(seconds));
}

}  // namespace base
