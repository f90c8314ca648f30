#pragma once

#include "obd/loop/loop.hpp"

namespace app::cli {

/// Turns Unix signals into requests that the polling loop picks up: SIGINT and SIGTERM stop,
/// SIGHUP reloads and SIGUSR1 wakes. The handlers stay for the life of the process, so that a
/// second SIGINT cannot cut a clean stop short. Only one may exist at a time.
class ProcessSignals {
 public:
  /// A signal interrupts the loop's wait. The loop must outlive this.
  explicit ProcessSignals(obd::Loop& loop);
  ProcessSignals(const ProcessSignals&) = delete;
  ProcessSignals& operator=(const ProcessSignals&) = delete;
  ~ProcessSignals();

  /// The name of the signal that asked to stop, or null. Safe on any thread.
  const char* stop_requested() const;
  /// Each is true once for the signals since the last call.
  bool take_reload();
  bool take_wake();
};

}  // namespace app::cli
