#include "obd/sim/drive/scenario.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "obd/sim/drive/route.hpp"

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

constexpr Time length = 240s;
constexpr Time step = 500ms;
constexpr double step_seconds = base::to_seconds(step);
constexpr Time lamp_time = 195s;

/// What the driver, the road and the faults dictate. The rest follows from the car.
Drive script() {
  Drive drive;
  const auto plot = [&](std::string_view name, std::initializer_list<Track::Point> points) {
    for (const Track::Point& point : points) {
      drive.add(name, point.time, point.value);
    }
  };
  // Overtaking, a long hill, an emergency stop, a racing start, a village, the open road.
  plot("speed", {{0s, 108},  {5s, 116},  {11s, 130}, {15s, 140}, {19s, 141}, {24s, 130},
                 {30s, 110}, {36s, 98},  {60s, 88},  {75s, 95},  {90s, 100}, {95s, 100},
                 {98s, 25},  {100s, 0},  {115s, 0},  {119s, 60}, {126s, 70}, {140s, 50},
                 {150s, 42}, {160s, 42}, {170s, 60}, {190s, 80}, {215s, 95}, {240s, 108}});
  plot("gradient", {{26s, 0}, {34s, 0.07}, {58s, 0.07}, {70s, -0.02}, {88s, 0}});
  plot("coolant", {{0s, 91},
                   {22s, 93},
                   {30s, 99},
                   {42s, 110.5},
                   {50s, 116},
                   {62s, 115},
                   {75s, 110},
                   {90s, 98},
                   {110s, 92},
                   {240s, 91}});
  // The alternator drops out.
  plot("voltage", {{133s, 14.2}, {135s, 12}, {140s, 11.7}, {173s, 11.5}, {176s, 14.2}});
  // An air leak, which the engine makes up for with more fuel.
  plot("long_trim", {{165s, 1.6}, {172s, 18}, {180s, 27}});
  return drive;
}

struct Engine {
  double rpm{};
  /// Of the torque that it could give, from 0 to 1.
  double load{};
  /// In g/s.
  double air{};
  /// The wheels turn the engine, and it gets no fuel.
  bool overrun{};
};

/// In watts, for a mid-sized hatchback.
double power_needed(double speed_kmh, double acceleration, double gradient) {
  constexpr double mass = 1400;
  constexpr double gravity = 9.81;
  constexpr double rolling_resistance = 0.011;
  constexpr double drag = 0.4;  // N per (m/s)²
  const double speed = speed_kmh / 3.6;
  const double force =
      mass * (acceleration + gravity * (rolling_resistance + gradient)) + drag * speed * speed;
  return force * speed;
}

/// A two-litre turbocharged engine, in the highest gear that can give the power.
Engine run_engine(double speed_kmh, double power) {
  constexpr std::array<double, 6> rpm_per_kmh = {22, 27, 35, 48, 72, 120};
  constexpr double idle_rpm = 780;
  constexpr double peak_torque = 300;
  constexpr double air_per_joule = 14.7 / (0.34 * 43'000);
  constexpr double friction_air_per_rpm = 0.0036;

  Engine engine{.overrun = power < 0};
  power = std::max(power, 0.0);
  for (const double ratio : rpm_per_kmh) {
    engine.rpm = std::max(speed_kmh * ratio, idle_rpm);
    engine.load = std::min(power / (peak_torque * engine.rpm * std::numbers::pi / 30), 1.0);
    if (engine.rpm > 1400 && engine.load < 0.8) {
      break;
    }
  }
  engine.air = engine.rpm * friction_air_per_rpm + power * air_per_joule;
  return engine;
}

/// Between -1 and 1: the restlessness of a real reading.
double ripple(Time time, double period_seconds) {
  const double phase = 2 * std::numbers::pi * base::to_seconds(time) / period_seconds;
  return 0.6 * std::sin(phase) + 0.4 * std::sin(2.7 * phase);
}

/// Plays the script through the car, and writes down what its sensors read.
class Recording {
 public:
  Drive make() && {
    for (time_ = 0s; time_ <= length; time_ += step) {
      record_step();
    }
    record_constants();
    add_round_trip(drive_);
    return std::move(drive_);
  }

 private:
  static constexpr double ambient = 21;
  static constexpr double barometric = 100;

  double scripted(std::string_view name, Time ahead = {}) const {
    return script_.find(name)->interpolated(time_ + ahead);
  }

  void put(std::string_view signal, double value) { drive_.add(signal, time_, value); }

  /// A first-order lag with a time constant in seconds.
  static double follow(double& state, double target, double time_constant) {
    state += (target - state) * step_seconds / time_constant;
    return state;
  }

  void record_step() {
    const double speed = scripted("speed");
    const double acceleration = (scripted("speed", step) - speed) / 3.6 / step_seconds;
    const Engine engine =
        run_engine(speed, power_needed(speed, acceleration, scripted("gradient")));
    put("speed", speed);
    put("module_voltage", scripted("voltage") + 0.05 * ripple(time_, 7));
    record_air(engine);
    record_fuel(engine);
    record_temperatures(engine, speed);
    record_counters(speed);
  }

  void record_air(const Engine& engine) {
    constexpr double grams_per_turn_at_sea_level = 1.05;
    const double filling = engine.air / (engine.rpm / 60 * grams_per_turn_at_sea_level);
    const double pedal = engine.load * 68;
    const double opening = 2 + 80 * engine.load * engine.load + 8 * engine.load;
    put("rpm", engine.rpm + 12 * ripple(time_, 3.1));
    put("engine_load", 17 + 83 * engine.load);
    put("absolute_load", 90 * filling);
    put("maf", engine.air);
    put("intake_pressure", 8 + barometric * filling);
    put("pedal_d", 14.5 + pedal);
    put("pedal_e", 14.5 + pedal);
    put("relative_pedal", 100 * engine.load);
    put("throttle", 10 + opening);
    put("throttle_b", 10 + opening);
    put("relative_throttle", opening);
    put("commanded_throttle", opening);
    put("timing_advance", 8 + engine.rpm / 110 - 24 * engine.load);
    put("actual_torque", 100 * engine.load);
  }

  void record_fuel(const Engine& engine) {
    constexpr double grams_per_litre = 745;
    constexpr double tank_litres = 50;
    constexpr double closed_loop = 2;
    constexpr double fuel_cut = 4;
    const double litres_per_second = engine.overrun ? 0 : engine.air / 14.7 / grams_per_litre;
    fuel_level_ -= 100 * litres_per_second * step_seconds / tank_litres;
    put("fuel_rate", 3600 * litres_per_second);
    put("fuel_level", fuel_level_);
    put("fuel_system_1", engine.overrun ? fuel_cut : closed_loop);
    put("fuel_rail_pressure", 5000 + 14'000 * engine.load);
    put("short_fuel_trim_1", engine.overrun ? 0 : 3 * ripple(time_, 4.3));
    put("long_fuel_trim_1", scripted("long_trim"));
    put("commanded_lambda", engine.overrun ? 1.99 : 1);
    put("o2_lambda_1", engine.overrun ? 1.99 : 1 + 0.015 * ripple(time_, 4.3));
    put("o2_wide_voltage_1", engine.overrun ? 4.6 : 3.3 + 0.05 * ripple(time_, 4.3));
    put("o2_voltage_2", engine.overrun ? 0.05 : 0.68 + 0.04 * ripple(time_, 11));
  }

  void record_temperatures(const Engine& engine, double speed) {
    const double coolant = scripted("coolant");
    const double heat_soak = speed < 10 ? 20 : 0;
    put("coolant_temp", coolant);
    put("oil_temp", follow(oil_temp_, coolant + 4 + 10 * engine.load, 40));
    put("intake_temp", follow(intake_temp_, ambient + 7 + 14 * engine.load + heat_soak, 20));
    put("catalyst_temp_b1s1", follow(catalyst_temp_, 480 + 380 * engine.load, 25));
  }

  void record_counters(double speed) {
    distance_ += speed * step_seconds / 3600;
    if (time_ >= lamp_time) {
      lamp_distance_ += speed * step_seconds / 3600;
    }
    put("run_time", 1500 + base::to_seconds(time_));
    put("odometer", 84'210 + distance_);
    put("distance_since_clear", 3120 + distance_);
    put("mil_distance", lamp_distance_);
  }

  void record_constants() {
    time_ = 0s;
    put("ambient_temp", ambient);
    put("barometric_pressure", barometric);
    put("reference_torque", 300);
    put("fuel_type", 1);
    put("obd_standard", 6);
    put("o2_sensors_2_banks", 0b11);
    put("warm_ups", 96);
    for (const char* monitor : {"misfire", "fuel", "component", "catalyst", "evap", "o2"}) {
      put(std::string(monitor) + "_monitor_supported", 1);
    }
    put("evap_monitor_incomplete", 1);
    put("mil", 0);
    time_ = lamp_time;
    put("mil", 1);
  }

  Drive script_ = script();
  Drive drive_;
  Time time_{};
  double fuel_level_ = 62;
  double oil_temp_ = 98;
  double intake_temp_ = 32;
  double catalyst_temp_ = 600;
  double distance_ = 0;
  double lamp_distance_ = 0;
};

}  // namespace

const Drive& built_in_scenario() {
  static const Drive drive = Recording().make();
  return drive;
}

}  // namespace obd::sim
