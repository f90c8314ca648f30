#pragma once

#include <optional>

#include "obd/link/options.hpp"
#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// Whether an alternator or a DC-DC converter holds a 12 V or a 24 V system up.
bool is_charging(double volts);

/// Tells parking from a halt and from a fault, by the engine, the wheels and the voltage. One
/// serves for one drive.
class ParkingDetector {
 public:
  /// `was_parked`: the car has been parked since the start, and may be so still.
  ParkingDetector(const ParkingOptions& options, bool was_parked)
      : standstill_(options.standstill),
        is_electric_(options.is_electric),
        watches_charging_(options.watch_charging),
        was_parked_(was_parked) {}

  /// Nothing: it was asked for, and gave no value.
  void note_rpm(std::optional<double> rpm, Time now);
  void note_speed(std::optional<double> speed, Time now);
  /// Of the traction battery.
  void note_charging(bool charging, Time now);
  /// While the car answers.
  void note_volts(double volts, Time now);

  /// The ECU has contradicted the adapter, so only changes in the voltage mean anything.
  void distrust_voltage_level() { trusts_voltage_level_ = false; }
  bool trusts_voltage_level() const { return trusts_voltage_level_; }

  /// While it does, the wheels do not matter.
  bool engine_runs() const { return engine_runs_; }

  /// It has a traction battery and no running engine, so the voltage does not show that it is on.
  bool runs_on_battery() const { return is_electric_ && !engine_runs_; }
  bool takes_charge() const { return charging_since_.has_value(); }
  bool has_rolled() const { return last_rolling_.has_value(); }
  /// The engine has run without lifting the voltage, as with a smart alternator.
  bool charges_sparingly() const { return charges_sparingly_; }

  /// The car answers but has stood for so long that only our requests can be keeping it awake.
  bool has_stood_too_long(Time now) const;

  /// How long to go on asking a car that fell silent at `since`, given the voltage now.
  Time silence_allowed(Time since, std::optional<double> volts) const;

 private:
  void note_stillness(Time now);
  bool stands() const;
  bool has_stood_too_long_on_battery(Time now) const;
  bool charges_at(std::optional<double> volts) const;

  Time standstill_;
  bool is_electric_;
  bool watches_charging_;
  bool was_parked_;
  std::optional<Time> charging_since_;
  /// Since when the 12 V battery has not been held up.
  std::optional<Time> resting_since_;
  bool knows_charging_ = false;
  std::optional<double> rpm_;
  std::optional<double> speed_;
  bool engine_runs_ = false;
  bool charges_sparingly_ = false;
  bool wheels_turn_ = false;
  /// Since when neither has been seen to move.
  std::optional<Time> still_since_;
  std::optional<Time> last_rolling_;
  bool trusts_voltage_level_ = true;
  /// As a 12 V system would have them.
  std::optional<double> volts_;
  double earlier_volts_ = 0;
  std::optional<Time> last_charging_;
};

/// For a car of which nothing is known.
inline constexpr Time usual_silence_allowed = std::chrono::seconds(90);

}  // namespace obd
