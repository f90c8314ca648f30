#pragma once

#include <optional>

#include "core/base/time.hpp"

namespace app::host {

using base::Time;

/// A pause in the car's readings that is this long, or longer, ends a trip.
inline constexpr Time trip_pause = std::chrono::seconds(60);

/// Measures a trip, from its first reading to its last.
class TripMeter {
 public:
  /// The car has given a reading of any signal. `speed` is in km/h.
  void note_reading(Time now, std::optional<double> speed);
  /// The next reading starts a new trip.
  void end_trip() { is_over_ = true; }

  /// Of the present trip, or else of the last. Nothing before the first.
  std::optional<Time> duration() const;
  /// In km; nothing until the trip has a speed.
  std::optional<double> distance() const {
    return speed_ ? std::optional(distance_) : std::nullopt;
  }

 private:
  struct Speed {
    Time time{};
    double value = 0;
  };

  std::optional<Time> start_;
  Time latest_{};
  bool is_over_ = true;
  std::optional<Speed> speed_;
  double distance_ = 0;
};

}  // namespace app::host
