#pragma once

#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/schedule/plan/annotations.hpp"
#include "core/schedule/plan/task.hpp"

namespace schedule {

/// The paper's translator. It carries each annotation to the tasks that it concerns, adds the
/// `schedule_*` and `last_*` streams to the spec, and tells each task which are its own.
///
/// `schedule_*` holds a priority, or a deadline in a spec without priorities. With both, the
/// deadline is in `schedule_deadline_*`.
void add_helper_streams(const Annotations& annotations, lola::Spec& spec, std::vector<Task>& tasks);

}  // namespace schedule
