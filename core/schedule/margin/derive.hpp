#pragma once

#include "core/schedule/margin/graph.hpp"
#include "core/schedule/plan/plan.hpp"

namespace schedule {

/// Follows each trigger down to its inputs. Where that fails (texts, bits, instances, counts and
/// sums over windows), the tasks behind the condition get a steady, even share instead.
Graph derive_graph(const Plan& plan);

}  // namespace schedule
