#include "obd/link/host_port.hpp"

#include <charconv>

namespace obd {

HostPort split_host_port(std::string_view text) {
  std::string_view host;
  if (const std::size_t colon = text.rfind(':'); colon != std::string_view::npos) {
    host = text.substr(0, colon);
    text.remove_prefix(colon + 1);
  }
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  }
  std::uint16_t port = 0;
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), port);
  const bool is_port = error == std::errc() && stop == text.end();
  return {.host = std::string(host), .port = is_port ? std::optional(port) : std::nullopt};
}

}  // namespace obd
