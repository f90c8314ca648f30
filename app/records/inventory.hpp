#pragma once

#include <string>
#include <vector>

namespace app {

/// What a run watches, and with how much: for the page, telemetry and Home Assistant.
struct Inventory {
  struct Input {
    /// As in the `stream` of its value records.
    std::string name;
    /// The symbol of the unit its values are in, as "km/h"; empty if it has none.
    std::string unit;
    /// As in a status record, and as in a request record.
    std::string signal;
    std::string pid;
  };

  std::vector<Input> inputs;
  /// As in the `rule` of alerts.
  std::vector<std::string> rules;
  std::string policy;
  double budget = 0;
};

}  // namespace app
