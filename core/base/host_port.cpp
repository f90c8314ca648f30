#include "core/base/host_port.hpp"

#include "core/base/text.hpp"

namespace base {

namespace {

std::string without_brackets(std::string_view host) {
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  return std::string(bracketed ? host.substr(1, host.size() - 2) : host);
}

}  // namespace

HostPort split_host_port(std::string_view text, std::optional<std::uint16_t> default_port) {
  const std::size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && !text.ends_with(']')) {
    return {without_brackets(text.substr(0, colon)),
            parse_number<std::uint16_t>(text.substr(colon + 1))};
  }
  return default_port ? HostPort{without_brackets(text), default_port}
                      : HostPort{.port = parse_number<std::uint16_t>(text)};
}

}  // namespace base
