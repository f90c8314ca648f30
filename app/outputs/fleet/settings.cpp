#include "app/outputs/fleet/settings.hpp"

#include <algorithm>
#include <cctype>
#include <stdexcept>

#include "app/platform/text/text_file.hpp"
#include "core/base/host_port.hpp"
#include "core/base/text.hpp"

namespace app::fleet {
namespace {

constexpr std::uint16_t plain_port = 1883;
constexpr std::uint16_t tls_port = 8883;
constexpr std::uint16_t http_port = 80;
constexpr std::uint16_t https_port = 443;
/// MQTT's limit for a password.
constexpr std::size_t max_secret_bytes = 65535;
/// What servers commonly take.
constexpr std::size_t max_target_bytes = 4096;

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

void read_host_and_port(std::string_view text, std::uint16_t usual_port, auto& server) {
  const auto [host, port] = base::split_host_port(text, usual_port);
  const bool lacks_brackets = host.find(':') != std::string::npos && !text.starts_with('[');
  if (host.empty() || lacks_brackets || !std::ranges::all_of(host, is_host_character)) {
    throw std::invalid_argument("expected a host name, an IPv4 address or an [IPv6] address");
  }
  if (port.value_or(0) == 0) {
    throw std::invalid_argument("the port must be a number from 1 to 65535");
  }
  server.host = host;
  server.port = *port;
}

}  // namespace

Broker parse_broker_url(std::string_view url) {
  Broker broker;
  broker.tls = base::consume(url, "mqtts://");
  if (!broker.tls && !base::consume(url, "mqtt://")) {
    throw std::invalid_argument("expected mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS");
  }
  broker.user = take_user(url);
  const std::string_view authority = url.substr(0, url.find('/'));
  read_host_and_port(authority, broker.tls ? tls_port : plain_port, broker);
  url.remove_prefix(authority.size());
  if (!url.empty() && url != "/") {
    throw std::invalid_argument("nothing may follow HOST:PORT; topics start with obdmon/VEHICLE");
  }
  return broker;
}

HttpServer parse_http_url(HttpServer::Kind kind, std::string_view url) {
  HttpServer server{.kind = kind, .tls = base::consume(url, "https://")};
  if (!server.tls && !base::consume(url, "http://")) {
    throw std::invalid_argument("expected a URL that starts with https:// or http://");
  }
  const std::string_view authority = url.substr(0, url.find_first_of("/?#"));
  if (base::contains(authority, '@')) {
    throw std::invalid_argument(
        "a password in the URL is visible to every user of this machine; put USER:PASSWORD in a "
        "token file");
  }
  read_host_and_port(authority, server.tls ? https_port : http_port, server);
  url = url.substr(authority.size(), url.find('#') - authority.size());
  if (url.size() > max_target_bytes || std::ranges::any_of(url, [](unsigned char letter) {
        return letter <= ' ' || letter > '~';
      })) {
    throw std::invalid_argument(
        "a path has at most 4096 characters, with spaces and other letters written as %XX");
  }
  server.target = (url.starts_with('/') ? "" : "/") + std::string(url);
  if (kind == HttpServer::Kind::ntfy &&
      server.target.substr(0, server.target.find('?')).ends_with('/')) {
    throw std::invalid_argument("the URL must end in the topic's name");
  }
  return server;
}

std::string read_secret(const std::filesystem::path& file) {
  const std::string text = read_text_file(file, max_secret_bytes);
  return text.substr(0, text.find('\n'));
}

}  // namespace app::fleet
