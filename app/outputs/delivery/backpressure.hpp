#pragma once

#include <chrono>
#include <functional>

namespace app {

/// How long a stop waits for a reader that does not read, and for a disk that does not answer.
constexpr std::chrono::seconds reader_stop_timeout{2};
constexpr std::chrono::seconds disk_stop_timeout{10};

/// Whether a slow writer may hold up the run.
struct Backpressure {
  /// Wait rather than drop.
  bool lossless = false;
  /// Ends the waiting, but not the promise: the few records still to come are queued.
  std::function<bool()> stop_requested = [] {
    return false;
  };

  bool applies() const { return lossless && !stop_requested(); }
};

}  // namespace app
