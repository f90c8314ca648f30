#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "obd/sim/drive/drive.hpp"

namespace obd::sim {

/// What AT commands change in an ELM327, as a reset leaves it.
struct AtSettings {
  static constexpr Time usual_timeout = std::chrono::milliseconds(200);

  bool echo = true;
  bool linefeeds = false;
  bool headers = false;
  bool spaces = true;
  /// ATCAF: the adapter adds and hides ISO-TP's own bytes.
  bool formatting = true;
  /// ATCFC: the adapter sends flow control.
  bool flow_control = true;
  /// ATFCSH, which counts in ATFCSM1.
  std::optional<std::uint32_t> flow_control_header;
  bool own_flow_control = false;
  /// ATAT: 0 is off, 2 the boldest.
  unsigned adaptive_timing = 1;
  Time timeout = usual_timeout;
  /// ATSW: between the messages that keep a K-line open; zero for none.
  Time keep_alive = std::chrono::seconds(3);
  /// ATSH: the lowest 24 bits of the header. Absent: every ECU is asked.
  std::optional<std::uint32_t> header;
  /// ATCP: the top byte of a 29-bit id.
  std::uint32_t priority = 0x18;
  /// ATCEA and ATTA.
  std::optional<std::uint8_t> extended_address;
  std::uint8_t tester_address = 0xF1;
  /// ATCRA, ATCF and ATCM: a CAN frame is shown if its id equals the filter under the mask.
  std::uint32_t filter = 0;
  std::uint32_t mask = 0;

  bool shows(std::uint32_t id) const { return ((id ^ filter) & mask) == 0; }
};

/// Carries out a command that only changes a setting. It is given in capitals, without spaces and
/// without its "AT". False if it is no such command.
bool change_setting(AtSettings& settings, std::string_view command);

}  // namespace obd::sim
