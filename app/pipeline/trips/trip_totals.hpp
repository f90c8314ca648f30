#pragma once

#include <optional>

#include "app/pipeline/host/hourly_total.hpp"
#include "app/records/record.hpp"

namespace app::trips {

/// What one event has of the signals that measure a trip, each in its signal's unit.
struct Readings {
  std::optional<double> speed;
  std::optional<double> rpm;
  std::optional<double> fuel_rate;
  std::optional<double> maf;
  std::optional<double> compression_ignition;
  std::optional<double> traction_battery_voltage;
  std::optional<double> traction_battery_current;
};

/// Adds up the figures of one trip.
class TripTotals {
 public:
  void add(Time now, const Readings& readings);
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

  host::HourlyTotal kilometres_;
  host::HourlyTotal litres_;
  host::HourlyTotal litres_by_air_;
  host::HourlyTotal kilowatt_hours_;
  std::optional<double> top_speed_;
  std::optional<Time> idling_;
  Latest speed_;
  Latest rpm_;
  Latest volts_;
  Time previous_{};
  bool burns_petrol_ = false;
  bool has_turned_ = false;
};

}  // namespace app::trips
