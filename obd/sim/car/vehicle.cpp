#include "obd/sim/car/vehicle.hpp"

#include <algorithm>
#include <array>

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

constexpr double resting_volts = 12.5;
constexpr double charging_volts = 14.2;
constexpr double cranking_volts = 10.6;
constexpr double converter_volts = 13.8;
constexpr Time cranking_time = 800ms;

/// Too lean, random misfire, catalyst efficiency.
constexpr std::array<TroubleCode, 3> first_codes = {{{0x0171}, {0x0300}, {0x0420}}};
constexpr TroubleCode first_cylinder_misfire{0x0301};

Sensor::Role role_of(std::string_view name) {
  if (name == "rpm" || name == "maf" || name == "engine_load" || name == "absolute_load" ||
      name == "fuel_rate") {
    return Sensor::Role::combustion;
  }
  if (name == "speed" || name == "run_time") {
    return Sensor::Role::journey;
  }
  if (name == "module_voltage") {
    return Sensor::Role::voltage;
  }
  if (name == "mil") {
    return Sensor::Role::lamp;
  }
  return name == "dtc_count" ? Sensor::Role::code_count : Sensor::Role::plain;
}

}  // namespace

Vehicle::Vehicle(const Timeline& timeline)
    : timeline_(timeline),
      ignition_(timeline.drive().find(ignition_name)),
      speed_(timeline.drive().find("speed")),
      rpm_(timeline.drive().find("rpm")),
      lamp_(timeline.drive().find("mil")),
      code_count_(timeline.drive().find("dtc_count")),
      port_voltage_(timeline.drive().find(adapter_voltage_name)),
      module_voltage_(timeline.drive().find("module_voltage")) {
  const bool is_electric = timeline.setup().car.powertrain == Powertrain::electric;
  for (const Signal& signal : timeline.setup().catalogue.all()) {
    const Track* track = timeline.drive().find(signal.name);
    const Sensor::Role role = role_of(signal.name);
    const bool mandatory = role == Sensor::Role::lamp || role == Sensor::Role::code_count;
    const bool is_offered = signal.is_makers_own() || !is_electric;
    if (signal.is<DiagnosticRead>() && signal.has_field() && is_offered &&
        (track != nullptr || mandatory)) {
      sensors_.push_back({.signal = &signal, .track = track, .role = role});
    } else if (track != nullptr) {
      add_makers_sensors(signal);
    }
  }
  if (timeline.setup().car.powertrain == Powertrain::hybrid) {
    constexpr double petrol_hybrid = 0x11;
    set_constant("fuel_type", petrol_hybrid);
    if (timeline.drive().find("hybrid_battery_charge") == nullptr) {
      set_constant("hybrid_battery_charge", 55);
    }
  }
  if (timeline.setup().car.newer_pids) {
    for (const char* name : {"coolant_temp", "intake_temp", "maf", "intake_pressure"}) {
      move_to_equivalent(name);
    }
  }
  if (timeline.setup().car.lamp_in_f501) {
    move_to_equivalent("mil");
    move_to_equivalent("dtc_count");
    std::erase_if(sensors_, [](const Sensor& it) { return it.signal->read()->pid == status_pid; });
  }
  if (timeline.setup().car.four_banks) {
    std::erase_if(sensors_,
                  [](const Sensor& it) { return it.signal->name == "o2_sensors_2_banks"; });
    set_constant("o2_sensors_4_banks", 0xFF);
  }
  if (timeline.has(Fault::rescaled)) {
    set_constant("max_lambda", 32);
    set_constant("max_o2_voltage", 16);
    set_constant("max_o2_current", 64);
    set_constant("max_intake_pressure", 400);
    set_constant("max_maf", 1000);
  }
}

/// Plays the track of a common name through each signal of the profile that claims it.
void Vehicle::add_makers_sensors(const Signal& common) {
  const Drive& drive = timeline_.drive();
  for (const Signal& way : common.equivalents) {
    const Signal* own = timeline_.setup().catalogue.find(way.name);
    if (way.is_extreme() && common.name.ends_with("_max")) {
      add_array(common);
    } else if (way.is_makers_own() && way.has_field() && drive.find(own->name) == nullptr) {
      sensors_.push_back({.signal = way.choices.empty() ? own : &way,
                          .track = drive.find(common.name),
                          .role = role_of(common.name),
                          .conversion = conversion(common.unit, own->unit).value_or(Conversion{})});
    }
  }
}

/// The last member follows the track of the minimum, and all others that of the maximum.
void Vehicle::add_array(const Signal& maximum) {
  const Drive& drive = timeline_.drive();
  const Track* highest = drive.find(maximum.name);
  const Track* lowest = drive.find(maximum.name.substr(0, maximum.name.rfind('_')) + "_min");
  const std::vector<Signal>& members =
      std::ranges::find_if(maximum.equivalents, &Signal::is_extreme)->parts;
  for (const Signal& member : members) {
    const Signal* own = timeline_.setup().catalogue.find(member.name);
    if (own->has_field() && drive.find(own->name) == nullptr) {
      sensors_.push_back(
          {.signal = own,
           .track = lowest != nullptr && &member == &members.back() ? lowest : highest,
           .conversion = *conversion(maximum.unit, own->unit)});
    }
  }
}

void Vehicle::set_constant(std::string_view name, double value) {
  const Signal* signal = timeline_.setup().catalogue.find(name);
  std::erase_if(sensors_, [&](const Sensor& sensor) { return sensor.signal == signal; });
  sensors_.push_back({.signal = signal, .constant = value});
}

void Vehicle::move_to_equivalent(std::string_view name) {
  for (Sensor& sensor : sensors_) {
    if (sensor.signal->name == name) {
      sensor.signal = timeline_.setup().catalogue.find(sensor.signal->equivalents.front().name);
    }
  }
}

/// A drive that was recorded at 24 V keeps its values.
double Vehicle::of_system(double volts) const {
  return timeline_.setup().car.two_batteries && volts < 18 ? 2 * volts : volts;
}

double Vehicle::read(const Sensor& sensor, Time now) const {
  switch (sensor.role) {
    case Sensor::Role::lamp:
      return lamp_since(now) ? 1 : 0;
    case Sensor::Role::code_count:
      return static_cast<double>(code_count(now));
    case Sensor::Role::voltage:
      return of_system(supply_voltage(sensor.track, now));
    case Sensor::Role::combustion:
      if (parked(now) || engine_halted(now)) {
        return 0;
      }
      break;
    case Sensor::Role::journey:
      if (parked(now)) {
        return 0;
      }
      break;
    case Sensor::Role::plain:
      break;
  }
  if (sensor.track == nullptr) {
    return sensor.constant;
  }
  return sensor.conversion(sensor.track->at(timeline_.position(now), sensor.signal->kind));
}

bool Vehicle::engine_halted(Time now) const {
  const Powertrain powertrain = timeline_.setup().car.powertrain;
  if (powertrain == Powertrain::conventional || powertrain == Powertrain::electric ||
      speed_ == nullptr) {
    return false;
  }
  const double below = powertrain == Powertrain::hybrid ? 45 : 0.5;
  return speed_->interpolated(timeline_.position(now)) < below;
}

bool Vehicle::parked(Time now) const {
  return timeline_.has(Fault::ignition_off, now) ||
         (ignition_ != nullptr && ignition_->held(timeline_.position(now)) == 0);
}

Time Vehicle::parked_until(Time now) const {
  if (const std::optional<Period> off = timeline_.period(Fault::ignition_off, now)) {
    return off->until;
  }
  const Time position = timeline_.position(now);
  const auto next =
      std::ranges::upper_bound(ignition_->points(), position, {}, &Track::Point::time);
  if (next != ignition_->points().end()) {
    return timeline_.after(now, next->time - position);
  }
  const Time rest = timeline_.drive().duration() - position;
  return timeline_.setup().loop && rest > 0s ? timeline_.after(now, rest) : Time::max();
}

bool Vehicle::disturbed_within(Time span, Time now) const {
  return disturbed_ && now - *disturbed_ < span;
}

bool Vehicle::awake(Time now) const {
  const bool restless = timeline_.has(Fault::stays_awake, now) || timeline_.has(Fault::dc_dc, now);
  return !parked(now) || (restless && disturbed_within(10s, now));
}

void Vehicle::disturb(Time now) {
  if (awake(now)) {
    disturbed_ = now;
  }
}

double Vehicle::supply_voltage(const Track* recorded, Time now) const {
  if (parked(now)) {
    const bool converting = timeline_.has(Fault::dc_dc, now) && disturbed_within(30s, now);
    return converting || timeline_.has(Fault::charger, now) ? converter_volts : resting_volts;
  }
  // A hybrid's converter feeds the battery whether the engine turns or not.
  const bool hybrid = timeline_.setup().car.powertrain == Powertrain::hybrid;
  if (timeline_.has(Fault::smart_alternator, now) || (engine_halted(now) && !hybrid)) {
    return resting_volts;
  }
  const Time position = timeline_.position(now);
  if (recorded != nullptr) {
    return recorded->interpolated(position);
  }
  const bool turning = hybrid || rpm_ == nullptr || rpm_->interpolated(position) > 0;
  return turning ? charging_volts : resting_volts;
}

double Vehicle::battery_voltage(Time now) const {
  const bool starter = timeline_.setup().car.powertrain < Powertrain::hybrid;
  const bool just_started = !parked(now) && parked(std::max(now - cranking_time, Time::zero()));
  if (starter && just_started) {
    return of_system(cranking_volts);
  }
  return of_system(supply_voltage(port_voltage_ != nullptr ? port_voltage_ : module_voltage_, now));
}

std::optional<Time> Vehicle::lamp_since(Time now) const {
  if (lamp_lit_ && *lamp_lit_ <= now) {
    return lamp_lit_;
  }
  if (const std::optional<Period> lit = timeline_.period(Fault::warning_lamp, now)) {
    return lit->from;
  }
  const Time position = timeline_.position(now);
  if (lamp_ == nullptr || lamp_->held(position) == 0) {
    return std::nullopt;
  }
  const std::span<const Track::Point> points = lamp_->points();
  auto first = std::ranges::upper_bound(points, position, {}, &Track::Point::time);
  while (first != points.begin() && std::prev(first)->value != 0) {
    --first;
  }
  return timeline_.after(now, std::min(first->time - position, Time::zero()));
}

std::size_t Vehicle::code_count(Time now) const {
  constexpr double most_codes = 127;
  const double recorded = code_count_ == nullptr ? 0 : code_count_->held(timeline_.position(now));
  if (recorded < 1) {
    return lamp_since(now) ? 2 : 0;
  }
  return static_cast<std::size_t>(std::min(recorded, most_codes));
}

TroubleCodes Vehicle::trouble_codes(Time now) const {
  TroubleCodes codes;
  const std::size_t count = code_count(now);
  for (std::size_t index = 0; index < count; ++index) {
    const TroubleCode makers_own{static_cast<std::uint16_t>(0x1000 + index)};
    codes.stored.push_back(index < first_codes.size() ? first_codes.at(index) : makers_own);
  }
  if (lamp_since(now) || timeline_.has(Fault::pending_code, now)) {
    codes.pending = {first_cylinder_misfire};
  }
  if (lamp_since(now)) {
    codes.permanent = {first_codes.front()};
  }
  return codes;
}

}  // namespace obd::sim
