#include "app/fleet/settings.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <stdexcept>

namespace app::fleet {
namespace {

constexpr std::uint16_t plain_port = 1883;
constexpr std::uint16_t tls_port = 8883;

bool consume(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

std::string take_user(std::string_view& rest) {
  const std::size_t at = rest.rfind('@');
  if (at == std::string_view::npos) {
    return {};
  }
  const std::string_view user = rest.substr(0, at);
  if (user.find(':') != std::string_view::npos) {
    throw std::invalid_argument(
        "a password in the URL is visible to every user of this machine; "
        "put it in a file and give --mqtt-password-file");
  }
  rest.remove_prefix(at + 1);
  return std::string(user);
}

bool is_host_character(unsigned char character) {
  return std::isalnum(character) != 0 ||
         std::string_view(".-_:%").find(static_cast<char>(character)) != std::string_view::npos;
}

std::string take_host(std::string_view& rest) {
  const bool bracketed = consume(rest, "[");
  const std::string_view host = rest.substr(0, rest.find_first_of(bracketed ? "]" : ":/"));
  rest.remove_prefix(host.size());
  const bool closed = !bracketed || consume(rest, "]");
  if (host.empty() || !closed || !std::ranges::all_of(host, is_host_character)) {
    throw std::invalid_argument("expected a host name, an IPv4 address or an [IPv6] address");
  }
  return std::string(host);
}

std::uint16_t take_port(std::string_view& rest) {
  const std::string_view digits = rest.substr(0, rest.find('/'));
  std::uint16_t port = 0;
  if (std::from_chars(digits.begin(), digits.end(), port).ptr != digits.end() || port == 0) {
    throw std::invalid_argument("the port must be a number from 1 to 65535");
  }
  rest.remove_prefix(digits.size());
  return port;
}

}  // namespace

Broker parse_broker_url(std::string_view url) {
  Broker broker;
  broker.tls = consume(url, "mqtts://");
  if (!broker.tls && !consume(url, "mqtt://")) {
    throw std::invalid_argument("expected mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS");
  }
  broker.user = take_user(url);
  broker.host = take_host(url);
  broker.port = broker.tls ? tls_port : plain_port;
  if (consume(url, ":")) {
    broker.port = take_port(url);
  }
  if (!url.empty() && url != "/") {
    throw std::invalid_argument("nothing may follow HOST:PORT; topics start with obdmon/VEHICLE");
  }
  return broker;
}

}  // namespace app::fleet
