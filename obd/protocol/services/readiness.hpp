#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "obd/protocol/services/readings.hpp"

namespace obd {

/// One of the self-tests that an inspection asks about.
struct MonitorReadiness {
  std::string_view monitor;
  /// It has run to its end since the codes were last cleared.
  bool is_complete = false;

  bool operator==(const MonitorReadiness&) const = default;
};

/// The monitors that the ECUs' answers for PID 01 support. One is complete if all that have it say
/// so.
std::vector<MonitorReadiness> readiness_of(std::span<const EcuReading> answers);

}  // namespace obd
