#include "obd/protocol/services/readiness.hpp"

#include <algorithm>
#include <array>
#include <bitset>

namespace obd {
namespace {

/// By bit, from the lowest. An empty name is a reserved bit.
constexpr std::array<std::string_view, 3> continuous_monitors{"misfire", "fuel_system",
                                                              "components"};
constexpr std::array<std::string_view, 8> spark_ignition_monitors{
    "catalyst",           "heated_catalyst", "evaporative_system",   "secondary_air",
    "particulate_filter", "oxygen_sensor",   "oxygen_sensor_heater", "egr_or_vvt"};
constexpr std::array<std::string_view, 8> compression_ignition_monitors{
    "nmhc_catalyst",      "nox_aftertreatment", "",          "boost_pressure", "",
    "exhaust_gas_sensor", "particulate_filter", "egr_or_vvt"};

constexpr unsigned compression_ignition_bit = 0x08;

void add_monitors(std::vector<MonitorReadiness>& all, std::span<const std::string_view> names,
                  std::bitset<8> supported, std::bitset<8> incomplete) {
  for (std::size_t bit = 0; bit < names.size(); ++bit) {
    if (!supported[bit] || names[bit].empty()) {
      continue;
    }
    const auto known = std::ranges::find(all, names[bit], &MonitorReadiness::monitor);
    if (known == all.end()) {
      all.push_back({names[bit], !incomplete[bit]});
    } else if (incomplete[bit]) {
      known->is_complete = false;
    }
  }
}

}  // namespace

std::vector<MonitorReadiness> readiness_of(std::span<const EcuReading> answers) {
  std::vector<MonitorReadiness> all;
  for (const auto& [ecu, data] : answers) {
    const unsigned status = data[1];
    const bool is_diesel = (status & compression_ignition_bit) != 0;
    add_monitors(all, continuous_monitors, status, status >> 4U);
    add_monitors(all, is_diesel ? compression_ignition_monitors : spark_ignition_monitors, data[2],
                 data[3]);
  }
  return all;
}

}  // namespace obd
