#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "obd/protocol/bus/protocol.hpp"

namespace obd::sim {

enum class Powertrain : std::uint8_t {
  conventional,
  /// The engine halts whenever the car stands.
  start_stop,
  /// The engine halts below town speed.
  hybrid,
  /// No engine, and no standard PID: only the signals of a profile.
  electric,
};

/// What kind of car is simulated.
struct Profile {
  Protocol protocol = Protocol::can_11bit_500k;
  /// Answers `22 F4xx` and service 19 in place of services 01 to 0A. Only on CAN.
  bool j1979_2 = false;
  /// Under SAE J1979-2, the lamp is in identifier F501, and there is no F401.
  bool lamp_in_f501 = false;
  /// PIDs 66, 67, 68 and 87 take the place of 10, 05, 0F and 0B.
  bool newer_pids = false;
  /// A 24 V system.
  bool two_batteries = false;
  /// Ten characters and seven spaces take the place of the VIN.
  bool chassis_number = false;
  Powertrain powertrain = Powertrain::conventional;
  /// From 1 to 6. The first is the engine's.
  unsigned ecus = 2;
  /// The fuel trims have two bytes.
  bool four_banks = false;
  /// A gateway keeps the car's own CAN traffic away from the port.
  bool gateway = false;
};

/// One word of `--car`, which changes one side of the default car.
struct Trait {
  std::string_view name;
  std::string_view description;
  void (*apply)(Profile&);
};

std::span<const Trait> trait_table();
/// Null if there is none.
const Trait* find_trait(std::string_view name);

}  // namespace obd::sim
