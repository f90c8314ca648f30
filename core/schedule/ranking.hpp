#pragma once

#include <span>
#include <vector>

#include "core/schedule/margin/margin.hpp"
#include "core/schedule/packer.hpp"
#include "core/schedule/policy.hpp"
#include "core/schedule/task_table.hpp"

namespace schedule {

/// Why a task wants the next cycle. An earlier urgency beats a later one.
enum class Urgency {
  /// It has never been served.
  first_reading,
  /// Waiting longer would break its deadline, or that of a task behind it.
  overdue,
  /// `margin` reads it at a steady rate, and its turn has come.
  steady,
  /// The policy's own order.
  policy,
  /// It keeps failing.
  leftover,
};

struct Candidate {
  TaskIndex task = 0;
  Urgency urgency = Urgency::policy;
  /// The higher goes first among equal urgencies; then the longest unserved.
  double score = 0;
};

/// Whether the policy puts a task with this priority first when it is overdue.
bool keeps_deadline(Policy policy, int priority);

/// Puts the tasks in the order in which a policy wants them served.
class Ranking {
 public:
  /// All must outlive it. `margin` is null under the other policies.
  Ranking(Policy policy, const TaskTable& table, const Supply& supply, const Bandwidth& bandwidth,
          const Margin* margin);

  /// `slowdown` is how many times longer than planned the cycles take.
  std::span<const Candidate> rank(Time now, double slowdown);

 private:
  Candidate candidate_of(TaskIndex task, Time now, double slowdown) const;
  Candidate margin_candidate(TaskIndex task, Time now, double slowdown) const;
  void mark_overdue(Time now, double slowdown);

  Policy policy_;
  const TaskTable& table_;
  const Bandwidth& bandwidth_;
  const Margin* margin_;
  Packer dry_run_;
  std::vector<Candidate> candidates_;
  std::vector<Candidate*> by_deadline_;
};

}  // namespace schedule
