#pragma once

#include <optional>

#include "app/pipeline/host/hourly_total.hpp"

namespace app::host {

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
  std::optional<double> distance() const { return distance_.total(); }

 private:
  std::optional<Time> start_;
  Time latest_{};
  bool is_over_ = true;
  HourlyTotal distance_;
};

}  // namespace app::host
