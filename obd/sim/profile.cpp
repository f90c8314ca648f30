#include "obd/sim/profile.hpp"

#include <algorithm>
#include <array>

namespace obd::sim {
namespace {

template <auto Member, auto Value>
void set(Profile& profile) {
  profile.*Member = Value;
}

template <Protocol Value>
void speaks(Profile& profile) {
  profile.protocol = Value;
}

constexpr auto traits_table = std::to_array<Trait>({
    {"default", "two ECUs on 11-bit CAN at 500 kbit/s", [](Profile&) {}},
    {"can11", "CAN, 11 bits, 500 kbit/s", speaks<Protocol::can_11bit_500k>},
    {"can29", "CAN, 29 bits, 500 kbit/s", speaks<Protocol::can_29bit_500k>},
    {"can11-250k", "CAN, 11 bits, 250 kbit/s", speaks<Protocol::can_11bit_250k>},
    {"can29-250k", "CAN, 29 bits, 250 kbit/s", speaks<Protocol::can_29bit_250k>},
    {"j1850-pwm", "SAE J1850 PWM", speaks<Protocol::j1850_pwm>},
    {"j1850-vpw", "SAE J1850 VPW", speaks<Protocol::j1850_vpw>},
    {"iso9141", "ISO 9141-2", speaks<Protocol::iso9141>},
    {"kwp-slow", "KWP2000 with the 5-baud init", speaks<Protocol::kwp_slow_init>},
    {"kwp-fast", "KWP2000 with the fast init", speaks<Protocol::kwp_fast_init>},
    {"j1979-2", "OBD on UDS: answers 22 F4xx, and not service 01", set<&Profile::j1979_2, true>},
    {"f501", "as j1979-2, with the lamp in F501 and no F401",
     [](Profile& car) { car.j1979_2 = car.lamp_in_f501 = true; }},
    {"newer-pids", "coolant, intake air and air flow only on PIDs 66, 67, 68 and 87",
     set<&Profile::newer_pids, true>},
    {"24v", "a 24 V system", set<&Profile::two_batteries, true>},
    {"short-vin", "a chassis number of ten characters", set<&Profile::chassis_number, true>},
    {"start-stop", "the engine halts at a standstill",
     set<&Profile::powertrain, Powertrain::start_stop>},
    {"hybrid", "the engine halts below 45 km/h", set<&Profile::powertrain, Powertrain::hybrid>},
    {"electric", "answers only for the profile in --signals, and has a drive of its own",
     set<&Profile::powertrain, Powertrain::electric>},
    {"one-ecu", "only the engine answers", set<&Profile::ecus, 1U>},
    {"six-ecus", "six ECUs answer", set<&Profile::ecus, 6U>},
    {"four-banks", "the fuel trims have two bytes", set<&Profile::four_banks, true>},
    {"gateway", "the port shows none of the car's own CAN traffic", set<&Profile::gateway, true>},
});

}  // namespace

std::span<const Trait> trait_table() {
  return traits_table;
}

const Trait* find_trait(std::string_view name) {
  const auto* const found = std::ranges::find(traits_table, name, &Trait::name);
  return found == traits_table.end() ? nullptr : found;
}

}  // namespace obd::sim
