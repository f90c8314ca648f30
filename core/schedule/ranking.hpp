#pragma once

#include <span>
#include <vector>

#include "core/schedule/fairness.hpp"

namespace schedule {

/// Puts the tasks in the order in which a policy wants them served.
class Ranking {
 public:
  /// All must outlive it.
  Ranking(const PollingPolicy& policy, const PollingPolicy::Context& context)
      : policy_(policy),
        table_(context.table),

        dry_run_(context.supply, context.bandwidth),
        fairness_(context) {}

  std::span<const Candidate> rank(PollingPolicy::Timing timing);

 private:
  void mark_overdue(Time now, double slowdown);

  const PollingPolicy& policy_;
  const TaskTable& table_;

  Packer dry_run_;
  Fairness fairness_;
  std::vector<Candidate> candidates_;
  std::vector<Candidate*> by_deadline_;
};

}  // namespace schedule
