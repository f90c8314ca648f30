#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/syntax/diagnostic.hpp"
#include "core/schedule/plan/task.hpp"
#include "core/schedule/policy.hpp"

namespace schedule {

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
