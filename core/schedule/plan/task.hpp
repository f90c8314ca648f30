#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <vector>

#include "core/base/time.hpp"
#include "core/lola/analysis/ids.hpp"
#include "core/lola/analysis/pacing.hpp"

namespace schedule {

using base::from_seconds;
using base::Time;
using base::to_seconds;

/// The deadline of a task for which no annotation gives one.
inline constexpr Time default_max_age = std::chrono::seconds(10);
/// Stands for the priority of a task for which no annotation gives one.
inline constexpr int no_priority = -1;

/// A position in Plan::tasks.
using TaskIndex = std::size_t;

/// Inputs that must reach the monitor in one event, because a pacing asks for them together.
struct Task {
  /// Its inputs, for messages: "lat && lon".
  std::string name;
  /// Any one alternative serves the task.
  lola::Pacing pacing;
  /// The helper stream with the time at which it was last served, in seconds.
  lola::OutputId last{};
  /// Helper streams, of which the highest value is its priority now.
  std::vector<lola::OutputId> priorities;
  /// Helper streams, of which the lowest value is its deadline now, in seconds.
  std::vector<lola::OutputId> deadlines;
  /// The range of the deadlines that can apply to it.
  Time shortest_deadline = default_max_age;
  Time longest_deadline = default_max_age;
  /// The range of the priorities that its annotations give.
  int lowest_priority = no_priority;
  int highest_priority = no_priority;
};

}  // namespace schedule
