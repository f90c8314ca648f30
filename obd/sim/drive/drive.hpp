#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/time.hpp"
#include "obd/signals/signal.hpp"

namespace obd::sim {

using base::Time;

/// The one track that is no signal: 1 while the ignition is on, 0 while the car is parked.
/// Without it the ignition is always on.
inline constexpr std::string_view ignition_name = "ignition";

/// The real updates of one signal, in its catalogue unit. Never empty.
class Track {
 public:
  struct Point {
    Time time{};
    double value{};
  };

  std::span<const Point> points() const { return points_; }

  /// Linear between updates; level before the first and after the last.
  double interpolated(Time time) const;
  /// The latest update, or the first while there is none.
  double held(Time time) const;
  /// Interpolated for a quantity, held for a code or a flag: what the simulated car serves.
  double at(Time time, Signal::Kind kind) const;

 private:
  friend class Drive;

  std::vector<Point> points_;
};

/// What a car did, by signal name. Time runs from 0.
class Drive {
 public:
  using Tracks = std::map<std::string, Track, std::less<>>;

  /// An update that is no later than the signal's latest replaces that one's value. One that is
  /// not a finite number is dropped.
  void add(std::string_view signal, Time time, double value);
  /// Makes the drive last at least this long.
  void extend_to(Time end);

  /// Null if the drive has no such signal.
  const Track* find(std::string_view signal) const;
  const Tracks& tracks() const { return tracks_; }
  Time duration() const { return duration_; }

 private:
  Tracks tracks_;
  Time duration_{};
};

}  // namespace obd::sim
