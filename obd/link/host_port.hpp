#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace obd {

struct HostPort {
  /// Without an IPv6 address's brackets; empty if none is given.
  std::string host;
  /// Unset if it is not a number from 0 to 65535.
  std::optional<std::uint16_t> port;
};

/// Splits "HOST:PORT" or "[IPV6]:PORT". Text without a colon is a port alone.
HostPort split_host_port(std::string_view text);

}  // namespace obd
