#include "core/schedule/reason.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace schedule {

std::string describe(const Reason& reason) {
  switch (reason.kind) {
    case Reason::Kind::first_reading:
      return "first reading";
    case Reason::Kind::partial:
      return "the inputs that still work";
    case Reason::Kind::retry:
      return "another try";
    case Reason::Kind::deadline:
      return fmt::format("{:.2f} s old, deadline {:g} s", to_seconds(reason.age),
                         to_seconds(reason.deadline));
    case Reason::Kind::fairness:
      return fmt::format("{:.2f} s old, and may wait no longer", to_seconds(reason.age));
    case Reason::Kind::priority:
      return fmt::format("priority {}", reason.priority);
    case Reason::Kind::steady:
      return fmt::format("steady rate for {}", reason.rule);
    case Reason::Kind::risk:
      return fmt::format("{:.2g}% risk for {}", std::min(100 * reason.chance, 99.0), reason.rule);
    case Reason::Kind::all_inputs:
      return "all inputs in every event";
    case Reason::Kind::in_turn:
      break;
  }
  return "in turn";
}

}  // namespace schedule
