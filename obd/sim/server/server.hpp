#pragma once

#include <functional>
#include <optional>
#include <string>

#include "obd/sim/car/request_counter.hpp"
#include "obd/sim/setup.hpp"

namespace obd::sim {

/// Where the simulator can be reached.
struct Endpoint {
  enum class Kind : std::uint8_t { pty, tcp, can };

  Kind kind{};
  /// A path, a host or an interface.
  std::string name;
  /// For TCP; zero takes any free port.
  std::uint16_t port = 0;
};

struct ServerOptions {
  Endpoint endpoint;
  /// Where to report the drive's positions as gpsd would, on TCP.
  std::optional<Endpoint> gpsd;
  /// Holds the drive at its start until the first byte or frame arrives.
  bool wait_for_tester = false;
  /// In real time.
  std::optional<Time> duration;
  /// Called once a tester can connect, with the address as `--source` takes it.
  std::function<void(const std::string&)> on_listening;
};

/// Plays the car in real time until the drive or the duration ends, or SIGINT or SIGTERM comes.
/// The set-up's pace speeds up the drive alone. Without one, which an ELM327 allows and a CAN bus
/// does not, every reply comes at once and time passes only by what the exchanges would have taken.
/// Throws std::runtime_error if the endpoint cannot be opened.
RequestCounter serve(const Setup& setup, const ServerOptions& options);

}  // namespace obd::sim
