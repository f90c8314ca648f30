#include "app/pipeline/trips/trip_totals.hpp"

#include <algorithm>
#include <cmath>

namespace app::trips {
namespace {

/// A petrol engine burns 1 g of fuel with 14.7 g of air, and a litre has 745 g.
constexpr double litres_an_hour_per_gram_of_air_a_second = 3600 / 14.7 / 745;
constexpr double standing_kmh = 1;

std::optional<double> to_thousandths(std::optional<double> value) {
  return value ? std::optional(std::round(std::abs(*value) * 1000) / 1000) : std::nullopt;
}

}  // namespace

void TripTotals::Latest::note(Time now, std::optional<double> reading) {
  if (reading) {
    *this = {reading, now};
  }
}

std::optional<double> TripTotals::Latest::at(Time now) const {
  return now - time < host::trip_pause ? value : std::nullopt;
}

void TripTotals::add(Time now, const Readings& readings) {
  if (speed_.at(now) && rpm_.at(now)) {
    const bool has_idled = *speed_.value < standing_kmh && *rpm_.value > 0;
    idling_ = idling_.value_or(Time()) + (has_idled ? now - previous_ : Time());
  }
  previous_ = now;
  speed_.note(now, readings.speed);
  rpm_.note(now, readings.rpm);
  volts_.note(now, readings.traction_battery_voltage);
  has_turned_ = has_turned_ || readings.rpm > 0.0;
  burns_petrol_ = burns_petrol_ || readings.compression_ignition == 0.0;
  if (readings.speed) {
    kilometres_.add(now, std::abs(*readings.speed));
    top_speed_ = std::max(top_speed_.value_or(0), std::abs(*readings.speed));
  }
  if (readings.fuel_rate) {
    litres_.add(now, *readings.fuel_rate);
  }
  if (readings.maf) {
    litres_by_air_.add(now, *readings.maf * litres_an_hour_per_gram_of_air_a_second);
  }
  if (readings.traction_battery_current && volts_.at(now)) {
    kilowatt_hours_.add(now, *readings.traction_battery_current * *volts_.value / 1000);
  }
}

void TripTotals::fill(Trip& trip) const {
  trip.distance = to_thousandths(kilometres_.total());
  trip.top_speed = top_speed_;
  trip.fuel_is_estimated = !litres_.total() && burns_petrol_ && litres_by_air_.total();
  trip.fuel = to_thousandths(trip.fuel_is_estimated ? litres_by_air_.total() : litres_.total());
  // Makers differ in the current's sign, so only the size of the balance is known.
  trip.energy = to_thousandths(kilowatt_hours_.total());
  trip.idling = idling_;
}

}  // namespace app::trips
