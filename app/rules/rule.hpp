#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/syntax/diagnostic.hpp"

namespace app {

/// A trigger as its alerts present it.
struct Rule {
  /// Unique: the `name` tag, or else `trigger_0`, `trigger_1`...
  std::string name;
  std::string severity = "warning";
  /// What the alert means, and what to do now; empty without the tag.
  std::string advice;
  /// How long the rule must have stopped holding before its alert clears.
  std::chrono::nanoseconds clear_after{};
};

/// One for each trigger, in order.
std::vector<Rule> read_rules(const lola::Spec& spec, lola::Diagnostics& faults);

}  // namespace app
