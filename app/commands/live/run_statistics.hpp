#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "app/pipeline/alerts/alert_engine.hpp"

namespace app {

/// What a live run has done, for its closing summary.
struct RunStatistics {
  std::uint64_t requests = 0;
  /// Commands that the transmit gate has stopped.
  std::uint64_t denied = 0;
  /// By signal name.
  std::map<std::string, std::uint64_t> samples;
  Findings findings;
};

}  // namespace app
