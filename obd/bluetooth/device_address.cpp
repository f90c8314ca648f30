#include "obd/bluetooth/device_address.hpp"

#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/base/text.hpp"

namespace obd::bluetooth {

std::optional<DeviceAddress> parse_device_address(std::string_view text) {
  DeviceAddress address;
  const std::vector<std::string_view> pairs = base::split(text, ":-");
  if (pairs.size() != address.bytes.size() || text.size() != 3 * pairs.size() - 1) {
    return std::nullopt;
  }
  for (std::size_t index = 0; index < pairs.size(); ++index) {
    const auto byte = base::parse_number<std::uint8_t>(pairs[index], 16);
    if (!byte || pairs[index].size() != 2) {
      return std::nullopt;
    }
    address.bytes.at(index) = *byte;
  }
  return address;
}

std::string to_string(const DeviceAddress& address) {
  return fmt::format("{:02X}", fmt::join(address.bytes, ":"));
}

}  // namespace obd::bluetooth
