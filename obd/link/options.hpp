#pragma once

#include <chrono>
#include <cstddef>
#include <optional>

#include "obd/protocol/protocol.hpp"

namespace obd {

/// SAE J1979 allows no more in one request.
constexpr std::size_t max_pids_per_request = 6;

struct LinkOptions {
  /// Requests a second. No one-second window on the vehicle bus holds more, rounded up.
  double budget = 10;
  std::size_t max_pids = max_pids_per_request;
};

}  // namespace obd
