#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/descriptor.hpp"

namespace app::service {

/// Keeps systemd informed, as sd_notify(3) describes. Outside systemd every call does nothing.
/// The protocol is one datagram, so it is spoken here rather than loading libsystemd for it.
class Supervisor {
 public:
  /// Reads NOTIFY_SOCKET, WATCHDOG_USEC and WATCHDOG_PID.
  Supervisor();

  /// The rules are loaded and the run has begun, whether or not a car answers. Also ends a reload.
  void ready() const { notify("READY=1"); }
  void reloading() const { notify("RELOADING=1"); }
  void stopping() const { notify("STOPPING=1"); }
  /// The line that `systemctl status` shows.
  void status(std::string_view text) const;

  /// Feeds the watchdog when that is due. Call it from the polling loop itself, on every turn, so
  /// that a loop that hangs is restarted.
  void alive();
  /// The longest the loop may wait between calls of alive(); unset without a watchdog.
  std::optional<std::chrono::nanoseconds> longest_wait() const { return feeding_period_; }

 private:
  void notify(std::string_view message) const;

  std::string address_;
  base::Descriptor socket_;
  std::optional<std::chrono::nanoseconds> feeding_period_;
  std::chrono::steady_clock::time_point next_feeding_;
};

}  // namespace app::service
