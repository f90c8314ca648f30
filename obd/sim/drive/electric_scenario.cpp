#include "obd/sim/drive/route.hpp"
#include "obd/sim/drive/scenario.hpp"

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

Drive electric_drive() {
  Drive drive;
  const auto plot = [&](std::string_view name, std::initializer_list<Track::Point> points) {
    for (const Track::Point& point : points) {
      drive.add(name, point.time, point.value);
    }
  };
  plot("speed", {{0s, 50}, {20s, 90}, {60s, 120}, {150s, 120}, {200s, 70}, {240s, 50}});
  plot("odometer", {{0s, 41'200}, {240s, 41'206}});
  plot("is_charging", {{0s, 0}});
  plot("plugged_in", {{0s, 0}});
  plot("state_of_health", {{0s, 94}});
  plot("state_of_charge", {{0s, 12.5}, {180s, 10}, {240s, 9}});
  plot("electric_range", {{0s, 48}, {240s, 34}});
  plot("traction_battery_voltage", {{0s, 346}, {240s, 338}});
  plot("traction_battery_current", {{0s, 25}, {60s, 85}, {150s, 80}, {240s, 25}});
  plot("starter_battery_voltage", {{0s, 14.1}});
  // One cell gives out as the charge runs low.
  plot("cell_voltage_max", {{0s, 3.62}, {240s, 3.54}});
  plot("cell_voltage_min", {{0s, 3.6}, {20s, 3.58}, {40s, 3.3}, {240s, 3.1}});
  plot("battery_temp_min", {{0s, 29}, {240s, 33}});
  plot("battery_temp_max", {{0s, 31}, {240s, 38}});
  // A nail.
  plot("rear_left_tire_pressure", {{0s, 260}, {100s, 260}, {160s, 170}, {240s, 140}});
  for (const std::string wheel : {"front_left", "front_right", "rear_right"}) {
    plot(wheel + "_tire_pressure", {{0s, 260}});
  }
  for (const std::string wheel : {"front_left", "front_right", "rear_left", "rear_right"}) {
    plot(wheel + "_tire_temperature", {{0s, 28}, {240s, 36}});
  }
  add_round_trip(drive);
  return drive;
}

}  // namespace

const Drive& electric_scenario() {
  static const Drive drive = electric_drive();
  return drive;
}

}  // namespace obd::sim
