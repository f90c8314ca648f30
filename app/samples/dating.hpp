#pragma once

#include <chrono>
#include <optional>

#include "core/base/time.hpp"

namespace app {

using base::Time;
using Instant = std::chrono::sys_time<Time>;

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
  bool operator==(const LocalTime&) const = default;
};

/// Ties the clock of a run or a trace to the calendar. What is unset is unknown.
struct Dating {
  /// Both are at time zero.
  std::optional<Instant> start;
  std::optional<LocalTime> local_start;

  static Dating in_zone(Instant start, Time ahead_of_utc) {
    return {start, LocalTime{start.time_since_epoch() + ahead_of_utc, true}};
  }

  /// A date without a local time is taken in this machine's zone.
  std::optional<LocalTime> local_time(Time time) const;

  bool operator==(const Dating&) const = default;
};

/// How far this machine's zone is ahead of UTC at that instant.
Time zone_offset_at(Instant instant);

}  // namespace app
