#include "obd/link/address.hpp"

#include <stdexcept>

#include "core/base/host_port.hpp"

namespace obd {
namespace {

/// IFNAMSIZ, less the terminator.
constexpr std::size_t max_interface_name = 15;

[[noreturn]] void refuse(std::string_view text, std::string_view cause) {
  throw std::invalid_argument("'" + std::string(text) + "' " + std::string(cause));
}

LinkAddress parse_tcp(std::string_view text, std::string_view address) {
  if (address.starts_with("//")) {
    address.remove_prefix(2);
  }
  const auto [host, port] = base::split_host_port(address);
  if (host.empty()) {
    refuse(text, "needs a host and a port, as in tcp:192.168.0.10:35000");
  }
  if (!port || *port == 0) {
    refuse(text, "needs a port from 1 to 65535");
  }
  return {.kind = LinkAddress::Kind::tcp, .address = host, .port = std::to_string(*port)};
}

}  // namespace

LinkAddress parse_link_address(std::string_view text) {
  const std::size_t colon = text.find(':');
  const std::string_view scheme = colon == std::string_view::npos ? "" : text.substr(0, colon);
  const std::string address(text.substr(colon + 1));
  if (scheme == "sim") {
    return {.kind = LinkAddress::Kind::sim, .address = address};
  }
  if (scheme == "tcp") {
    return parse_tcp(text, address);
  }
  if (scheme == "bluetooth" || scheme == "ble") {
    const auto device = bluetooth::parse_device_address(address);
    if (!device) {
      refuse(text,
             "needs an address such as 00:1D:A5:68:98:8B; `obdmon adapters` shows those near");
    }
    return {.kind = scheme == "ble" ? LinkAddress::Kind::ble : LinkAddress::Kind::bluetooth,
            .device = *device};
  }
  if (scheme == "can") {
    if (address.empty() || address.size() > max_interface_name) {
      refuse(text, "needs an interface name of 1 to 15 characters, as in can:can0");
    }
    return {.kind = LinkAddress::Kind::can, .address = address};
  }
  // `pty:` is how `obdmon sim` names the same device.
  if (scheme == "serial" || scheme == "pty") {
    if (address.empty()) {
      refuse(text, "needs a device, as in serial:/dev/ttyUSB0");
    }
    return {.kind = LinkAddress::Kind::serial, .address = address};
  }
  // Names under /dev/serial/by-path hold colons, but only after a slash.
  if (text.find('/') < colon) {
    return {.kind = LinkAddress::Kind::serial, .address = std::string(text)};
  }
  refuse(text, "is not a source; use " + std::string(source_forms));
}

}  // namespace obd
