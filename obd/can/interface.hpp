#pragma once

#include <cstdint>
#include <optional>
#include <string>

/// Link control for a CAN interface, through libsocketcan.
namespace obd::can {

struct InterfaceStatus {
  bool up = false;
  /// A real controller, whose bitrate can be set; vcan is not, nor slcan before Linux 6.0.
  bool configurable = false;
  std::optional<std::uint32_t> bitrate;
  /// It is bus-off, and the kernel will not restart it.
  bool stuck = false;
  bool listen_only = false;
};

enum class Mode {
  normal,
  /// Neither sends nor acknowledges, so a wrong bitrate does no harm.
  listen_only,
  /// Never repeats a frame, where the controller can do that.
  one_shot,
};

InterfaceStatus status_of(const std::string& interface);

/// Nothing if the driver does not tell.
std::optional<unsigned> receive_errors_of(const std::string& interface);

/// These need CAP_NET_ADMIN, and throw Error. A controller that cannot listen without sending stays
/// down if it is asked to, and start() returns false.
bool start(const std::string& interface, std::uint32_t bitrate, Mode mode);
void stop(const std::string& interface);
void restart(const std::string& interface);

}  // namespace obd::can
