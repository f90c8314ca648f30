#include "core/base/host_port.hpp"

#include <charconv>

namespace base {

namespace {

std::string without_brackets(std::string_view host) {
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  return std::string(bracketed ? host.substr(1, host.size() - 2) : host);
}

std::optional<std::uint16_t> parse_port(std::string_view digits) {
  std::uint16_t port = 0;
  const auto [stop, error] = std::from_chars(digits.begin(), digits.end(), port);
  return error == std::errc() && stop == digits.end() ? std::optional(port) : std::nullopt;
}

}  // namespace

HostPort split_host_port(std::string_view text, std::optional<std::uint16_t> default_port) {
  const std::size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && !text.ends_with(']')) {
    return {without_brackets(text.substr(0, colon)), parse_port(text.substr(colon + 1))};
  }
  return default_port ? HostPort{without_brackets(text), default_port}
                      : HostPort{.port = parse_port(text)};
}

}  // namespace base
