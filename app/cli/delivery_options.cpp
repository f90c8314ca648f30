#include "app/cli/delivery_options.hpp"

#include <array>
#include <charconv>
#include <cstring>

#include <fmt/core.h>
#include <unistd.h>

#include "app/cli/values.hpp"
#include "app/fleet/connection.hpp"
#include "app/text/text_error.hpp"

namespace app::cli {
namespace {

namespace fs = std::filesystem;

/// A size with the words for it.
struct Size {
  std::uint64_t bytes;
  std::string_view text;
};

/// The spool's own tables take 20 kB. It is checked page by page at every start.
constexpr Size smallest_spool{64'000, "64kB"};
constexpr Size largest_spool{1'000'000'000, "1GB"};
constexpr Size smallest_output{1'000, "1kB"};
constexpr Size largest_output{1'000'000'000'000, "1000GB"};
/// Each rotation renames every one of them.
constexpr unsigned max_rotations = 100;
/// The car gives no more than this.
constexpr std::chrono::milliseconds shortest_telemetry_period{100};

constexpr std::array<Size, 12> size_units{{{1, ""},
                                           {1, "B"},
                                           {1'000, "k"},
                                           {1'000, "kB"},
                                           {1'000, "KB"},
                                           {1'000'000, "M"},
                                           {1'000'000, "MB"},
                                           {1'000'000'000, "G"},
                                           {1'000'000'000, "GB"},
                                           {1U << 10U, "KiB"},
                                           {1U << 20U, "MiB"},
                                           {1U << 30U, "GiB"}}};

std::optional<std::uint64_t> read_size(const Arguments& arguments, const std::string& name,
                                       Size least, Size most) {
  const std::optional<std::string> text = arguments.text(name);
  if (!text) {
    return std::nullopt;
  }
  double count = 0;
  std::string_view suffix = std::from_chars(text->data(), text->data() + text->size(), count).ptr;
  suffix.remove_prefix(suffix.starts_with(' ') ? 1 : 0);
  for (const Size& unit : size_units) {
    const double bytes = count * static_cast<double>(unit.bytes);
    if (suffix == unit.text && bytes >= static_cast<double>(least.bytes) &&
        bytes <= static_cast<double>(most.bytes)) {
      return static_cast<std::uint64_t>(bytes);
    }
  }
  arguments.refuse(name,
                   fmt::format("`{}` is not a size from {} to {}", *text, least.text, most.text));
}

/// A flag that would do nothing is a mistake, and may be one about security.
void require(const Arguments& arguments, std::initializer_list<const char*> names, bool met,
             std::string_view need) {
  for (const char* name : names) {
    if (!met && arguments.has(name) && arguments.text(name) != "false") {
      arguments.refuse(name, fmt::format("needs {}", need));
    }
  }
}

std::optional<fs::path> read_path(const Arguments& arguments, const std::string& name) {
  const std::optional<std::string> text = arguments.text(name);
  if (text && text->empty()) {
    arguments.refuse(name, "the path is empty");
  }
  return text;
}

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
    if (!file.empty() && fleet::read_password(file).empty()) {
      arguments.refuse("--mqtt-password-file", "the first line of the file is empty");
    }
  } catch (const TextError& error) {
    arguments.refuse("--mqtt-password-file", error.what());
  }
}

std::optional<fleet::Broker> read_broker(const Arguments& arguments) {
  const std::optional<std::string> url = arguments.text("--mqtt");
  require(arguments,
          {"--mqtt-user", "--mqtt-password-file", "--mqtt-ca", "--mqtt-cert", "--mqtt-key",
           "--telemetry", "--home-assistant"},
          url.has_value(), "--mqtt");
  if (!url) {
    return std::nullopt;
  }
  fleet::Broker broker;
  try {
    broker = fleet::parse_broker_url(*url);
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

std::optional<OutputFile> read_output(const Arguments& arguments) {
  const std::optional<fs::path> path = read_path(arguments, "--output");
  require(arguments, {"--output-size", "--output-keep"}, path.has_value(), "--output");
  if (!path) {
    return std::nullopt;
  }
  OutputFile output{.path = *path};
  output.max_bytes = read_size(arguments, "--output-size", smallest_output, largest_output)
                         .value_or(output.max_bytes);
  output.rotations = static_cast<unsigned>(
      read_whole_number(arguments, "--output-keep", 0, max_rotations).value_or(output.rotations));
  return output;
}

Option valued(std::string name, std::string placeholder, std::string help) {
  return {.name = std::move(name), .help = std::move(help), .placeholder = std::move(placeholder)};
}

}  // namespace

std::vector<Option> delivery_options() {
  return {
      valued("--output", "FILE", "Also append the records to this file, as JSON Lines"),
      valued("--output-size", "SIZE", "Rotate the file at this size (default 10MB)"),
      valued("--output-keep", "N", "Keep this many rotated files (default 4)"),
      valued("--state-dir", "DIR", "Keep alerts here until the broker has acknowledged them"),
      valued("--spool-size", "SIZE", "The most that may wait for the broker (default 16MB)"),
      valued("--mqtt", "URL", "Publish to mqtt://HOST:PORT, or to mqtts://HOST:PORT over TLS"),
      valued("--mqtt-user", "NAME", "The user name at the broker"),
      valued("--mqtt-password-file", "FILE", "A file whose first line is the password"),
      valued("--mqtt-ca", "FILE", "Trust this authority, not the system's (PEM)"),
      valued("--mqtt-cert", "FILE", "The client certificate (PEM)"),
      valued("--mqtt-key", "FILE", "The client certificate's key (PEM, not encrypted)"),
      valued("--telemetry", "PERIOD", "Also publish the latest readings this often, as 10s"),
      {.name = "--home-assistant",
       .help = "Announce the vehicle through Home Assistant's MQTT discovery",
       .arity = Arity::flag},
  };
}

DeliverySettings read_delivery_settings(const Arguments& arguments) {
  require(arguments, {"--spool-size"}, arguments.has("--state-dir") || arguments.has("--mqtt"),
          "--state-dir or --mqtt");
  return {
      .output = read_output(arguments),
      .fleet = {.state_directory = read_path(arguments, "--state-dir"),
                .spool_bytes = read_size(arguments, "--spool-size", smallest_spool, largest_spool)
                                   .value_or(fleet::default_spool_bytes),
                .broker = read_broker(arguments),
                .telemetry_period = read_telemetry_period(arguments),
                .home_assistant = arguments.flag("--home-assistant")}};
}

}  // namespace app::cli
