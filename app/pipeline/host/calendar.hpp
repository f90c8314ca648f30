#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "core/base/time.hpp"

namespace app::host {

using base::Time;

/// What a clock on the wall shows.
struct LocalTime {
  /// Since midnight on 1 January 1970, or since some midnight if the date is unknown.
  Time shown{};
  bool is_dated = false;

  /// From 0 to under 24.
  double hour() const;
  /// From 1 for Monday.
  std::optional<int> weekday() const;
  LocalTime operator+(Time later) const { return {shown + later, is_dated}; }
};

/// The local time at a time of a run or a trace; nothing while that is unknown.
using Calendar = std::function<std::optional<LocalTime>(Time)>;

/// In this machine's time zone.
LocalTime to_local(std::chrono::system_clock::time_point instant);

/// Nothing while the machine's clock is unset, or only goes on from where the last shutdown left
/// it.
std::optional<LocalTime> local_time_now();

}  // namespace app::host
