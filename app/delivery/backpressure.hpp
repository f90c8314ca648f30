#pragma once

#include <chrono>
#include <functional>

#include "app/delivery/delivery.hpp"

namespace app {

/// How long a stop waits for a reader that does not read, and for a disk that does not answer.
constexpr std::chrono::seconds reader_stop_timeout{2};
constexpr std::chrono::seconds disk_stop_timeout{10};

/// Whether a slow writer may hold up the run.
struct Backpressure {
  /// Wait rather than drop.
  bool lossless = false;
  /// Ends the waiting, but not the promise: the few records still to come are queued.
  std::function<bool()> stop_requested;

  bool applies() const { return lossless && !stop_requested(); }
};

inline Backpressure backpressure_of(const DeliveryContext& context) {
  return {.lossless = context.virtual_time, .stop_requested = context.stop_requested};
}

}  // namespace app
