#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace obd::can {

/// What the kernel tells of a network interface. libsocketcan can ask for each of these too, but
/// complains on stderr about every one that a driver lacks.
struct LinkInfo {
  bool up = false;
  /// The rest is set only for such a one.
  bool is_can_controller = false;
  bool bus_off = false;
  std::uint32_t restart_ms = 0;
  std::optional<std::uint32_t> bitrate;
  /// Of CAN_CTRLMODE_...: those that are on, and those that the driver has (from Linux 5.17).
  std::uint32_t modes = 0;
  std::optional<std::uint32_t> supported_modes;
  std::optional<unsigned> receive_errors;
};

/// Nothing if there is no such interface, or rtnetlink is out of reach.
std::optional<LinkInfo> link_info_of(const std::string& interface);

}  // namespace obd::can
