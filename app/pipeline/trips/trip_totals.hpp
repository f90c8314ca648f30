#pragma once

#include <optional>

#include "app/pipeline/program.hpp"
#include "app/pipeline/trips/hourly_total.hpp"

namespace app {

/// Adds up the figures of one trip.
class TripTotals {
 public:
  /// The receiver's speed counts only until the car has given its own.
  void add(const Samples& samples, const TripSignals& signals, std::optional<double> gps_speed);
  /// In km; nothing until the trip has a speed.
  std::optional<double> distance() const { return kilometres_.total(); }
  void fill(Trip& trip) const;
  /// Whether the car is known to have stood with its engine off throughout, which is no trip.
  bool has_only_stood() const { return top_speed_ == 0.0 && !has_turned_; }

 private:
  struct Latest {
    std::optional<double> value;
    Time time{};

    void note(Time now, std::optional<double> reading);
    std::optional<double> at(Time now) const;
  };

  HourlyTotal kilometres_;
  HourlyTotal litres_;
  HourlyTotal litres_by_air_;
  HourlyTotal kilowatt_hours_;
  std::optional<double> top_speed_;
  std::optional<Time> idling_;
  Latest speed_;
  Latest rpm_;
  Latest volts_;
  Time previous_{};
  bool has_own_speed_ = false;
  bool burns_petrol_ = false;
  bool has_turned_ = false;
};

}  // namespace app
