#pragma once

#include <optional>
#include <vector>

#include "obd/signals/trouble_code.hpp"
#include "obd/sim/drive/timeline.hpp"

namespace obd::sim {

/// A signal that the car has, and where its values come from.
struct Sensor {
  enum class Role : std::uint8_t {
    plain,
    /// Zero while the engine stands.
    combustion,
    /// Zero while the car is parked.
    journey,
    voltage,
    lamp,
    code_count,
  };

  const Signal* signal = nullptr;
  /// Null for a value that the car's profile fixes.
  const Track* track = nullptr;
  double constant = 0;
  Role role = Role::plain;
  /// From the track's unit to the signal's.
  Conversion conversion;
};

struct TroubleCodes {
  std::vector<TroubleCode> stored;
  std::vector<TroubleCode> pending;
  std::vector<TroubleCode> permanent;
};

/// The physical car: the drive, as its profile and the faults change it.
class Vehicle {
 public:
  explicit Vehicle(const Timeline& timeline);

  /// Those that an ECU can be asked for.
  std::span<const Sensor> sensors() const { return sensors_; }
  double read(const Sensor& sensor, Time now) const;

  bool parked(Time now) const;
  /// While parked: no later than the instant at which the ignition comes on.
  Time parked_until(Time now) const;
  /// Whether the ECUs would answer a request.
  bool awake(Time now) const;
  /// A request came; some cars stay awake for it.
  void disturb(Time now);
  /// At the port.
  double battery_voltage(Time now) const;

  /// When the warning lamp came on, which is when the frame froze; nothing while it is off.
  std::optional<Time> lamp_since(Time now) const;
  /// For good.
  void light_lamp(Time now) { lamp_lit_ = lamp_lit_.value_or(now); }
  TroubleCodes trouble_codes(Time now) const;

 private:
  void add_makers_sensors(const Signal& common);
  void add_array(const Signal& maximum);
  void set_constant(std::string_view name, double value);
  void move_to_equivalent(std::string_view name);
  double of_system(double volts) const;
  bool engine_halted(Time now) const;
  bool disturbed_within(Time span, Time now) const;
  double supply_voltage(const Track* recorded, Time now) const;
  std::size_t code_count(Time now) const;

  const Timeline& timeline_;
  std::vector<Sensor> sensors_;
  const Track* ignition_;
  const Track* speed_;
  const Track* rpm_;
  const Track* lamp_;
  const Track* code_count_;
  const Track* port_voltage_;
  const Track* module_voltage_;
  std::optional<Time> disturbed_;
  std::optional<Time> lamp_lit_;
};

}  // namespace obd::sim
