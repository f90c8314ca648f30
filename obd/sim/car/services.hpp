#pragma once

#include <string_view>
#include <vector>

#include "obd/sim/car/ecu.hpp"

namespace obd::sim {

/// Made up, with a valid check digit.
inline constexpr std::string_view vin = "1SMBDM0N8R0000001";

/// As a car made for Japan gives it.
inline constexpr std::string_view chassis_number = "SM3P000001       ";

/// The reasons of ISO 14229 that the simulated ECUs give.
enum class Refusal : std::uint8_t {
  unknown_service = 0x11,
  bad_format = 0x12,
  busy = 0x21,
  wrong_conditions = 0x22,
  out_of_range = 0x31,
  response_pending = 0x78,
  wrong_session = 0x7F,
};

Bytes refusal(std::uint8_t service, Refusal reason);

struct EcuRequest {
  /// The service and its parameters; never empty.
  ByteView bytes;
  /// Sent to one ECU, which then says so if it has no answer.
  bool physical = false;
  Time now{};
};

/// The messages with which `ecu` answers: none or one on CAN, perhaps several on the older buses.
std::vector<Bytes> answer(const Ecu& ecu, const Profile& car, const EcuRequest& question);

}  // namespace obd::sim
