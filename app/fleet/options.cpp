#include "app/fleet/options.hpp"

#include <cstring>

#include <fmt/core.h>
#include <unistd.h>

#include "app/arguments/values.hpp"
#include "app/fleet/mqtt/connection.hpp"
#include "app/text/text_error.hpp"

namespace app::fleet {
namespace {

namespace fs = std::filesystem;

/// The spool's own tables take 20 kB. It is checked page by page at every start.
constexpr Size smallest_spool{64'000, "64kB"};
constexpr Size largest_spool{1'000'000'000, "1GB"};
/// The car gives no more than this.
constexpr std::chrono::milliseconds shortest_telemetry_period{100};

/// Empty if the option is absent.
fs::path read_readable_file(const Arguments& arguments, const std::string& name) {
  fs::path file = read_path(arguments, name).value_or(fs::path());
  if (!file.empty() && ::access(file.c_str(), R_OK) != 0) {
    // The path is left out: what was given for the password file may be the password.
    arguments.refuse(name, fmt::format("cannot read the file: {}", std::strerror(errno)));
  }
  return file;
}

void check_password(const Arguments& arguments, const fs::path& file) {
  try {
    if (!file.empty() && read_password(file).empty()) {
      arguments.refuse("--mqtt-password-file", "the first line of the file is empty");
    }
  } catch (const TextError& error) {
    arguments.refuse("--mqtt-password-file", error.what());
  }
}

std::optional<Broker> read_broker(const Arguments& arguments) {
  const std::optional<std::string> url = arguments.text("--mqtt");
  require(arguments,
          {"--mqtt-user", "--mqtt-password-file", "--mqtt-ca", "--mqtt-cert", "--mqtt-key",
           "--telemetry", "--home-assistant"},
          url.has_value(), "--mqtt");
  if (!url) {
    return std::nullopt;
  }
  Broker broker;
  try {
    broker = parse_broker_url(*url);
  } catch (const std::invalid_argument& error) {
    arguments.refuse("--mqtt", error.what());
  }
  broker.user = arguments.text("--mqtt-user").value_or(broker.user);
  require(arguments, {"--mqtt-password-file"}, !broker.user.empty(), "--mqtt-user");
  require(arguments, {"--mqtt-ca", "--mqtt-cert", "--mqtt-key"}, broker.tls, "an mqtts:// URL");
  require(arguments, {"--mqtt-cert"}, arguments.has("--mqtt-key"), "--mqtt-key");
  require(arguments, {"--mqtt-key"}, arguments.has("--mqtt-cert"), "--mqtt-cert");
  broker.password_file = read_readable_file(arguments, "--mqtt-password-file");
  broker.ca_file = read_readable_file(arguments, "--mqtt-ca");
  broker.certificate_file = read_readable_file(arguments, "--mqtt-cert");
  broker.key_file = read_readable_file(arguments, "--mqtt-key");
  check_password(arguments, broker.password_file);
  return broker;
}

std::optional<Time> read_telemetry_period(const Arguments& arguments) {
  const std::optional<Time> period = read_duration(arguments, "--telemetry");
  if (period && *period < shortest_telemetry_period) {
    arguments.refuse("--telemetry", fmt::format("the period must be at least {}ms",
                                                shortest_telemetry_period.count()));
  }
  return period;
}

}  // namespace

std::vector<Option> options() {
  return {
      {"--state-dir", "Keep alerts here until the broker has acknowledged them", Arity::one, "DIR"},
      {"--spool-size", "The most that may wait for the broker (default 16MB)", Arity::one, "SIZE"},
      {"--mqtt", "Publish to mqtt://HOST:PORT, or to mqtts://HOST:PORT over TLS", Arity::one,
       "URL"},
      {"--mqtt-user", "The user name at the broker", Arity::one, "NAME"},
      {"--mqtt-password-file", "A file whose first line is the password", Arity::one, "FILE"},
      {"--mqtt-ca", "Trust this authority, not the system's (PEM)", Arity::one, "FILE"},
      {"--mqtt-cert", "The client certificate (PEM)", Arity::one, "FILE"},
      {"--mqtt-key", "The client certificate's key (PEM, not encrypted)", Arity::one, "FILE"},
      {"--telemetry", "Also publish the latest readings this often, as 10s", Arity::one, "PERIOD"},
      {"--home-assistant", "Announce the vehicle through Home Assistant's MQTT discovery",
       Arity::flag},
  };
}

Settings read_settings(const Arguments& arguments) {
  require(arguments, {"--spool-size"}, arguments.has("--state-dir") || arguments.has("--mqtt"),
          "--state-dir or --mqtt");
  return {.state_directory = read_path(arguments, "--state-dir"),
          .spool_bytes = read_size(arguments, "--spool-size", smallest_spool, largest_spool)
                             .value_or(default_spool_bytes),
          .broker = read_broker(arguments),
          .telemetry_period = read_telemetry_period(arguments),
          .home_assistant = arguments.flag("--home-assistant")};
}

}  // namespace app::fleet
