#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "app/options/arguments/arguments.hpp"
#include "app/records/record.hpp"

namespace app::fleet {

/// Holds about 40,000 alerts, and is nothing to an SD card.
constexpr std::uint64_t default_spool_bytes = 16'000'000;

/// Where the MQTT broker is, and how to log in. Unused paths are empty.
struct Broker {
  std::string host;
  std::uint16_t port{};
  bool tls = false;
  std::string user;
  /// This and the files below are read at every connection, so they can be replaced in service.
  std::filesystem::path password_file;
  /// Without it the system's certificate authorities are trusted.
  std::filesystem::path ca_file;
  std::filesystem::path certificate_file;
  std::filesystem::path key_file;
};

/// A server that takes records over HTTP. Unused paths are empty.
struct HttpServer {
  enum class Kind { webhook, ntfy, traccar };

  Kind kind{};
  std::string host;
  std::uint16_t port{};
  bool tls = false;
  /// The path and the query. It may be a secret, so it goes into no message and no spool.
  std::string target;
  /// Both are read anew for each connection. Without the second, the system's authorities count.
  std::filesystem::path token_file;
  std::filesystem::path ca_file;
};

struct Settings {
  std::uint64_t spool_bytes = default_spool_bytes;
  /// Without it, records wait in the spool for a run that has one.
  std::optional<Broker> broker;
  std::vector<HttpServer> servers;
  std::optional<Time> telemetry_period;
  bool home_assistant = false;

  bool has_server() const { return broker || !servers.empty(); }
  /// Whether any of the servers is sent trips.
  bool takes_trips() const {
    return broker || std::ranges::count(servers, HttpServer::Kind::webhook, &HttpServer::kind) > 0;
  }
};

/// The flags for the servers.
Options options();
/// Throws UsageError. It creates nothing.
Settings read_settings(const Arguments& arguments, bool has_state_directory);

/// Reads mqtt[s]://[USER@]HOST[:PORT]. Throws std::invalid_argument with the cause, which never
/// quotes the URL: it may hold a password by mistake.
Broker parse_broker_url(std::string_view url);

/// Reads http[s]://HOST[:PORT][/PATH][?QUERY], and throws likewise.
HttpServer parse_http_url(HttpServer::Kind kind, std::string_view url);

/// The first line of the file. Throws TextError, which never quotes the content.
std::string read_secret(const std::filesystem::path& file);

}  // namespace app::fleet
