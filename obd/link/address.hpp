#pragma once

#include <string>
#include <string_view>

#include "obd/bluetooth/device_address.hpp"

namespace obd {

/// Where the car is, as the user wrote it.
struct LinkAddress {
  enum class Kind { serial, tcp, can, sim, bluetooth, ble };

  Kind kind{};
  /// A device, a host, an interface, or a drive's file (empty for the built-in scenario).
  std::string address;
  /// For TCP only.
  std::string port;
  /// For both kinds of Bluetooth only.
  bluetooth::DeviceAddress device;
};

/// For help and messages.
inline constexpr std::string_view source_forms =
    "serial:DEVICE, bluetooth:ADDRESS, ble:ADDRESS, tcp:HOST:PORT, can:IFACE, sim: or sim:DRIVE";

/// Reads one of `source_forms`, or a device's bare path.
/// Throws std::invalid_argument with the cause.
LinkAddress parse_link_address(std::string_view text);

}  // namespace obd
