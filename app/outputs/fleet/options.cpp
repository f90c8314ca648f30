#include <algorithm>
#include <cstring>

#include <fmt/core.h>
#include <unistd.h>

#include "app/options/arguments/parsers.hpp"
#include "app/outputs/fleet/settings.hpp"
#include "app/platform/text/text_error.hpp"

namespace app::fleet {
namespace {

namespace fs = std::filesystem;

/// The spool's own tables take 20 kB. It is checked page by page at every start.
constexpr Size smallest_spool{64'000, "64kB"};
constexpr Size largest_spool{1'000'000'000, "1GB"};
/// The car gives no more than this.
constexpr std::chrono::milliseconds shortest_telemetry_period{100};

fs::path parse_readable_file(const std::string& text) {
  if (::access(parse_path(text).c_str(), R_OK) != 0) {
    // The path is left out: what was given for the password file may be the password.
    throw std::invalid_argument(fmt::format("cannot read the file: {}", std::strerror(errno)));
  }
  return text;
}

fs::path parse_password_file(const std::string& text) {
  try {
    if (read_secret(parse_readable_file(text)).empty()) {
      throw std::invalid_argument("the first line of the file is empty");
    }
  } catch (const TextError& error) {
    throw std::invalid_argument(error.what());
  }
  return text;
}

const Single<std::uint64_t> spool_size_option{
    "--spool-size", "The most that may wait for each server (default 16MB)", "SIZE",
    size_within(smallest_spool, largest_spool)};
const Single<Broker> mqtt_option{"--mqtt",
                                 "Publish to mqtt://HOST:PORT, or to mqtts://HOST:PORT over TLS",
                                 "URL", parse_broker_url};
const Single<std::string> user_option{"--mqtt-user", "The user name at the broker", "NAME"};
const Single<fs::path> password_option{
    "--mqtt-password-file", "A file whose first line is the password", "FILE", parse_password_file};
const Single<fs::path> ca_option{"--mqtt-ca", "Trust this authority, not the system's (PEM)",
                                 "FILE", parse_readable_file};
const Single<fs::path> certificate_option{"--mqtt-cert", "The client certificate (PEM)", "FILE",
                                          parse_readable_file};
const Single<fs::path> key_option{"--mqtt-key", "The client certificate's key (PEM, not encrypted)",
                                  "FILE", parse_readable_file};
const Single<Time> telemetry_option{
    "--telemetry", "Also publish the latest readings this often, as 10s", "PERIOD",
    time_within(shortest_telemetry_period, base::never, "the period must be at least 100ms")};
const Flag home_assistant_option{"--home-assistant",
                                 "Announce the vehicle through Home Assistant's MQTT discovery"};

Parser<HttpServer> url_of(HttpServer::Kind kind) {
  return [kind](const std::string& url) {
    return parse_http_url(kind, url);
  };
}

const Single<HttpServer> webhook_option{"--webhook",
                                        "POST each alert, status and trip there, as JSON", "URL",
                                        url_of(HttpServer::Kind::webhook)};
const Single<fs::path> webhook_token_option{"--webhook-token-file",
                                            "A file whose first line is the webhook's token",
                                            "FILE", parse_password_file};
const Single<HttpServer> ntfy_option{"--ntfy",
                                     "Notify a phone through this topic of an ntfy server", "URL",
                                     url_of(HttpServer::Kind::ntfy)};
const Single<fs::path> ntfy_token_option{"--ntfy-token-file",
                                         "A file whose first line is the token for ntfy", "FILE",
                                         parse_password_file};
const Single<HttpServer> traccar_option{"--traccar",
                                        "Send positions and alerts to Traccar's OsmAnd port", "URL",
                                        url_of(HttpServer::Kind::traccar)};
const Single<fs::path> https_ca_option{
    "--https-ca", "For those three, trust this authority, not the system's (PEM)", "FILE",
    parse_readable_file};

std::vector<HttpServer> read_servers(const Arguments& arguments) {
  arguments.require({webhook_token_option}, arguments.has(webhook_option), "--webhook");
  arguments.require({ntfy_token_option}, arguments.has(ntfy_option), "--ntfy");
  std::vector<HttpServer> servers;
  const auto add = [&](std::optional<HttpServer> server,
                       const std::optional<fs::path>& token_file) {
    if (server) {
      server->token_file = token_file.value_or("");
      server->ca_file = arguments[https_ca_option].value_or("");
      servers.push_back(std::move(*server));
    }
  };
  add(arguments[webhook_option], arguments[webhook_token_option]);
  add(arguments[ntfy_option], arguments[ntfy_token_option]);
  add(arguments[traccar_option], std::nullopt);
  arguments.require({https_ca_option}, std::ranges::any_of(servers, &HttpServer::tls),
                    "an https:// URL");
  return servers;
}

Options broker_options() {
  return {user_option,      password_option,      ca_option, certificate_option, key_option,
          telemetry_option, home_assistant_option};
}

std::optional<Broker> read_broker(const Arguments& arguments) {
  std::optional<Broker> broker = arguments[mqtt_option];
  arguments.require(broker_options(), broker.has_value(), "--mqtt");
  if (!broker) {
    return std::nullopt;
  }
  broker->user = arguments[user_option].value_or(broker->user);
  arguments.require({password_option}, !broker->user.empty(), "--mqtt-user");
  arguments.require({ca_option, certificate_option, key_option}, broker->tls, "an mqtts:// URL");
  arguments.require({certificate_option}, arguments.has(key_option), "--mqtt-key");
  arguments.require({key_option}, arguments.has(certificate_option), "--mqtt-cert");

  broker->password_file = arguments[password_option].value_or("");
  broker->ca_file = arguments[ca_option].value_or("");
  broker->certificate_file = arguments[certificate_option].value_or("");
  broker->key_file = arguments[key_option].value_or("");
  return broker;
}

}  // namespace

Options options() {
  return join({{spool_size_option, mqtt_option},
               broker_options(),
               {webhook_option, webhook_token_option, ntfy_option, ntfy_token_option,
                traccar_option, https_ca_option}});
}

Settings read_settings(const Arguments& arguments, bool has_state_directory) {
  const Settings settings{.spool_bytes = arguments[spool_size_option].value_or(default_spool_bytes),
                          .broker = read_broker(arguments),
                          .servers = read_servers(arguments),
                          .telemetry_period = arguments[telemetry_option],
                          .home_assistant = arguments[home_assistant_option]};
  arguments.require({spool_size_option}, has_state_directory || settings.has_server(),
                    "--state-dir or --mqtt or another server");
  return settings;
}

}  // namespace app::fleet
