#pragma once

#include <string>
#include <vector>

#include "app/commands/examples/example.hpp"
#include "app/rules/rules.hpp"

namespace app::examples {

struct Outcome {
  bool passed = true;
  /// What was expected and what happened, in the order of time: "-" marks a line that was only
  /// expected, and "+" one that only happened.
  std::string difference;
  /// What the trace's reader had to say, which may explain a failure.
  std::vector<std::string> notes;
};

/// The rules must be those of the example's source alone. Throws TextError for a faulty trace.
Outcome run_example(const Example& example, const Rules& rules);

}  // namespace app::examples
