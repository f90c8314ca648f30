#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace obd::bluetooth {

struct DeviceAddress {
  /// In the printed order.
  std::array<std::uint8_t, 6> bytes{};

  bool operator==(const DeviceAddress&) const = default;
};

/// Reads 00:1D:A5:68:98:8B in either letter case, also with dashes.
std::optional<DeviceAddress> parse_device_address(std::string_view text);
/// As BlueZ writes it, in capitals.
std::string to_string(const DeviceAddress& address);

}  // namespace obd::bluetooth
