#pragma once

#include <string>
#include <string_view>

#include "core/schedule/plan/task.hpp"

namespace schedule {

/// Why a task is in a request. The names last as long as the scheduler.
struct Reason {
  enum class Kind {
    in_turn,
    first_reading,
    partial,
    retry,
    deadline,
    fairness,
    priority,
    steady,
    risk,
    all_inputs
  };

  Kind kind = Kind::in_turn;
  /// Empty for `all_inputs`.
  std::string_view task;
  /// For `steady` and `risk`.
  std::string_view rule;
  /// For `risk`: that the reading changes a verdict.
  double chance = 0;
  int priority = no_priority;
  Time age{};
  Time deadline{};
};

/// For people, without the task's name: "0.80 s old, deadline 1 s".
std::string describe(const Reason& reason);

}  // namespace schedule
