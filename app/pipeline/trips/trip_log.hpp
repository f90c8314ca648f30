#pragma once

#include <optional>

#include "app/pipeline/alerts/alert_engine.hpp"
#include "app/pipeline/trips/trip_totals.hpp"

namespace app {

/// The figures of the present trip, or else of the last one.
class TripLog {
 public:
  /// The findings must outlive it.
  explicit TripLog(const Findings& findings) : findings_(findings) {}

  void begin(Time now);
  /// The last trip was another vehicle's.
  void forget() {
    began_.reset();
    totals_ = {};
  }
  void note(const Program& program, const Samples& samples, const LatestPosition& position);

  /// Both are unset before the first trip, and the distance until the trip has a speed.
  std::optional<Time> began() const { return began_; }
  std::optional<double> distance() const { return totals_.distance(); }

  /// As far as its last reading, but without the blind time. Nothing if it is not worth a record.
  std::optional<Trip> until(Time last_reading) const;

 private:
  const Findings& findings_;
  std::optional<Time> began_;
  TripTotals totals_;
  std::optional<Position> start_position_;
  std::optional<Position> end_position_;
  std::map<std::string, std::uint64_t> raised_before_;
};

}  // namespace app
