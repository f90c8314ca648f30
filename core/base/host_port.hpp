#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace base {

struct HostPort {
  /// Without an IPv6 address's brackets. It may be empty.
  std::string host;
  /// Unset if it is not a number from 0 to 65535.
  std::optional<std::uint16_t> port;
};

/// Reads "HOST:PORT" or "[IPV6]:PORT". With a `default_port`, the port and its colon may be left
/// out. Without one, text that has no colon is a port alone.
HostPort split_host_port(std::string_view text,
                         std::optional<std::uint16_t> default_port = std::nullopt);

}  // namespace base
