#pragma once

#include <string>
#include <vector>

namespace app::fleet {

/// What the running rules watch: the content of telemetry, and Home Assistant's entities.
struct Inventory {
  struct Input {
    /// As in the `stream` of its value records.
    std::string name;
    /// The symbol of the unit its values are in, as "km/h"; empty if it has none.
    std::string unit;
  };

  std::vector<Input> inputs;
  /// As in the `rule` of alerts.
  std::vector<std::string> rules;
};

}  // namespace app::fleet
