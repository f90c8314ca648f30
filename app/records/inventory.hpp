#pragma once

#include <string>
#include <vector>

#include "app/records/record.hpp"

namespace app {

/// What a run watches, and with how much: for the page, telemetry and Home Assistant.
struct Inventory {
  struct Input {
    enum class Kind { number, flag, text };

    /// As in the `stream` of its value records.
    std::string name;
    /// The symbol of the unit its values are in, as "km/h"; empty if it has none.
    std::string unit;
    /// As in a status record, and as in a request record.
    std::string signal;
    std::string pid;
    std::string description;
    Kind kind = Kind::number;
  };

  std::vector<Input> inputs;
  /// As in the `rule` of alerts.
  std::vector<std::string> rules;
  std::string policy;
  double budget = 0;
  /// Whether `position` records may come.
  bool has_position = false;
  /// The alerts that an earlier run raised, and that are still open at the start of this one.
  std::vector<Record> carried_over;
};

}  // namespace app
