#include "app/pipeline/trips/trip_totals.hpp"

#include <algorithm>
#include <cmath>

namespace app {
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
  return now - time < trip_pause ? value : std::nullopt;
}

void TripTotals::add(const Samples& samples, const TripSignals& signals,
                     std::optional<double> gps_speed) {
  const Time now = samples.time;
  if (speed_.at(now) && rpm_.at(now)) {
    const bool has_idled = *speed_.value < standing_kmh && *rpm_.value > 0;
    idling_ = idling_.value_or(Time()) + (has_idled ? now - previous_ : Time());
  }
  previous_ = now;
  const std::optional<double> own_speed = samples.number(signals.speed);
  has_own_speed_ = has_own_speed_ || own_speed;
  const std::optional<double> speed = has_own_speed_ ? own_speed : gps_speed;
  speed_.note(now, speed);
  rpm_.note(now, samples.number(signals.rpm));
  volts_.note(now, samples.number(signals.traction_battery_voltage));
  has_turned_ = has_turned_ || rpm_.value > 0.0;
  burns_petrol_ = burns_petrol_ || samples.number(signals.compression_ignition) == 0.0;

  if (speed) {
    kilometres_.add(own_speed ? samples.read_at(*signals.speed) : now, std::abs(*speed));
    top_speed_ = std::max(top_speed_.value_or(0), std::abs(*speed));
  }
  const auto add_up = [&](HourlyTotal& total, std::optional<SignalId> signal, double factor) {
    if (const std::optional<double> rate = samples.number(signal)) {
      total.add(samples.read_at(*signal), *rate * factor);
    }
  };
  add_up(litres_, signals.fuel_rate, 1);
  add_up(litres_by_air_, signals.maf, litres_an_hour_per_gram_of_air_a_second);
  if (const std::optional<double> volts = volts_.at(now)) {
    add_up(kilowatt_hours_, signals.traction_battery_current, *volts / 1000);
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

}  // namespace app
