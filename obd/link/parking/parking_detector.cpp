#include "obd/link/parking/parking_detector.hpp"

#include <algorithm>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// A full battery rests at 12.8 V. Above 16 V the adapter is wrong, or a regulator.
constexpr double least_charging_volts = 13.2;
constexpr double most_charging_volts = 16;
constexpr double least_fall_volts = 0.5;

/// Less is a sensor's noise; a starter turns faster.
constexpr double least_running_rpm = 50;

/// A hybrid stands for long with its converter on, and without a voltage nothing could wake us.
constexpr int doubtful_standstill_factor = 6;

/// Braking charges the battery too, so a car must also stand for this long.
constexpr Time standstill_when_charging = 1min;
/// An electric car wakes by itself when it is locked, to charge either battery.
constexpr Time standstill_after_parking = 30s;
constexpr Time recently_rolling = 5s;
constexpr Time recently_charging = 1min;

constexpr Time silence_when_standing = 20s;
constexpr Time silence_when_running = 5min;
constexpr Time silence_when_surely_driving = 30min;

/// Above 18 V it is a system of two batteries, of which each has half.
double per_battery(double volts) {
  return volts > 18 ? volts / 2 : volts;
}

}  // namespace

bool is_charging(double volts) {
  return per_battery(volts) >= least_charging_volts && per_battery(volts) <= most_charging_volts;
}

bool ParkingDetector::charges_at(std::optional<double> volts) const {
  return trusts_voltage_level_ && volts && is_charging(*volts);
}

void ParkingDetector::note_rpm(std::optional<double> rpm, Time now) {
  engine_runs_ = rpm >= least_running_rpm;
  rpm_ = rpm ? rpm : rpm_;
  note_stillness(now);
}

void ParkingDetector::note_speed(std::optional<double> speed, Time now) {
  speed_ = speed ? speed : speed_;
  wheels_turn_ = speed > 0;
  if (wheels_turn_) {
    last_rolling_ = now;
  }
  note_stillness(now);
}

void ParkingDetector::note_charging(bool charging, Time now) {
  knows_charging_ = true;
  charging_since_ = charging ? std::optional(charging_since_.value_or(now)) : std::nullopt;
}

void ParkingDetector::note_stillness(Time now) {
  if (engine_runs_ || wheels_turn_) {
    still_since_.reset();
  } else if (!still_since_) {
    still_since_ = now;
  }
}

void ParkingDetector::note_volts(double volts, Time now) {
  volts = per_battery(volts);
  charges_sparingly_ = charges_sparingly_ ||
                       (engine_runs_ && volts_ && std::max(*volts_, volts) < least_charging_volts);
  earlier_volts_ = volts_.value_or(volts);
  volts_ = volts;
  if (charges_at(volts)) {
    last_charging_ = now;
  }
  resting_since_ = charges_at(volts) ? std::nullopt : std::optional(resting_since_.value_or(now));
}

bool ParkingDetector::has_stood_too_long_on_battery(Time now) const {
  const bool may_be_charging = knows_charging_ ? takes_charge() : charges_at(volts_);
  if (watches_charging_ && may_be_charging) {
    return false;
  }
  if (!speed_) {
    // Nothing shows the wheels, and no drive charges the battery or lets it rest for this long.
    const Time since = std::min(charging_since_.value_or(now), resting_since_.value_or(now));
    return now - since >= doubtful_standstill_factor * standstill_;
  }
  if (!still_since_) {
    return false;
  }
  const Time allowed = was_parked_ && !has_rolled() ? standstill_after_parking : standstill_;
  const Time charged_standing = now - std::max(*still_since_, charging_since_.value_or(now));
  return now - *still_since_ >= std::min(allowed, standstill_) ||
         charged_standing >= standstill_when_charging;
}

bool ParkingDetector::has_stood_too_long(Time now) const {
  if (runs_on_battery()) {
    return has_stood_too_long_on_battery(now);
  }
  const bool battery_drains = trusts_voltage_level_ && volts_ && *volts_ < least_charging_volts;
  const Time allowed = battery_drains ? standstill_ : doubtful_standstill_factor * standstill_;
  // An engine ECU that has gone silent while another answers may be off, or merely failing.
  const bool surely_on = charges_at(volts_) && !stands();
  return !surely_on && still_since_ && now - *still_since_ >= allowed;
}

bool ParkingDetector::stands() const {
  return (rpm_ || speed_) && rpm_.value_or(0) < least_running_rpm && speed_.value_or(0) == 0;
}

Time ParkingDetector::silence_allowed(Time since, std::optional<double> volts) const {
  const bool rolled = last_rolling_ && since - *last_rolling_ < recently_rolling;
  if (charges_at(volts)) {
    if (rolled) {
      return silence_when_surely_driving;
    }
    return rpm_ >= least_running_rpm ? silence_when_running : usual_silence_allowed;
  }
  if (volts && volts_) {
    // The latest reading may already be from after the fall.
    const bool fell = std::max(*volts_, earlier_volts_) - per_battery(*volts) >= least_fall_volts;
    const bool charged = trusts_voltage_level_ && last_charging_ &&
                         (stands() || since - *last_charging_ < recently_charging);
    if (fell || (charged && !rolled)) {
      return Time::zero();
    }
  }
  if (stands()) {
    return silence_when_standing;
  }
  return rolled ? silence_when_running : usual_silence_allowed;
}

}  // namespace obd
