#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/syntax/diagnostic.hpp"
#include "core/schedule/policy.hpp"
#include "core/schedule/time.hpp"

namespace schedule {

/// The deadline of a task for which no annotation gives one.
inline constexpr Time default_max_age = std::chrono::seconds(10);

/// Inputs that must reach the monitor in one event, because a pacing asks for them together.
struct Task {
  /// Its inputs: "lat_lon", "a_or_b".
  std::string name;
  /// Any one alternative serves the task.
  lola::Pacing pacing;
  /// The helper stream with the time at which it was last served, in seconds.
  lola::OutputId last{};
  /// Helper streams, of which the highest value is its priority now. None if it has no priority.
  std::vector<lola::OutputId> priorities;
  /// Helper streams, of which the lowest value is its deadline now, in seconds.
  std::vector<lola::OutputId> deadlines;
  /// The range of the deadlines that can apply to it.
  Time shortest_deadline = default_max_age;
  Time longest_deadline = default_max_age;
  /// The range of the priorities that can apply to it; 0 stands for none.
  int lowest_priority = 0;
  int highest_priority = 0;
};

/// What a specification asks of the scheduler.
struct Plan {
  /// The specification with the helper streams added, for the live monitor to run. The ids of the
  /// original stay valid in it.
  lola::Spec spec;
  /// The outputs from this position on are the helper streams.
  std::size_t first_helper = 0;
  std::vector<Task> tasks;
  /// From `#![frequency]`: the time from one event to the next.
  std::optional<Time> period;
  /// From `#![bound]`: the most channels in one event.
  std::optional<std::size_t> bound;
  /// From `#![policy]`, or else the one that the annotations call for.
  Policy policy = Policy::margin;

  bool is_helper(lola::OutputId output) const { return lola::index(output) >= first_helper; }
};

/// Holds either a Plan or at least one diagnostic, whose spans point into the Spec's sources.
struct Planning {
  std::optional<Plan> plan;
  lola::Diagnostics diagnostics;
};

/// Reads the annotations, finds the tasks and translates both into helper streams.
Planning make_plan(const lola::Spec& spec);

}  // namespace schedule
