#pragma once

#include <memory>

#include "core/schedule/reason.hpp"
#include "core/schedule/task_table.hpp"

namespace schedule {

/// Why a task wants the next cycle. An earlier urgency beats a later one.
enum class Urgency {
  /// It has never been served.
  first_reading,
  /// Waiting longer would break its deadline, or that of a task behind it.
  overdue,
  /// Waiting longer would be unfair to it, or to a task behind it.
  neglected,
  /// The policy reads it at a steady rate, and its turn has come.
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

/// All that sets one policy apart. The scheduler itself puts new, overdue and failing tasks in
/// their places, and packs the requests. By default every task is served in turn.
class PollingPolicy {
 public:
  /// All of it outlives the policy.
  struct Context {
    const Plan& plan;
    const Supply& supply;
    const Bandwidth& bandwidth;
    const TaskTable& table;
  };
  struct Timing {
    Time now{};
    /// How many times longer than planned the cycles take.
    double slowdown = 1;
  };

  virtual ~PollingPolicy() = default;

  // What it promises. These need no start().

  /// Whether it puts a task with this priority first when it is overdue.
  virtual bool keeps_deadline(int /*priority*/) const { return false; }
  /// Whether the task is sure to be served once in every round of all tasks.
  virtual bool takes_turns(const Plan&, const Task&) const { return true; }
  /// Whether it keeps every input within twice its wait under round-robin; see fairness.hpp.
  virtual bool is_fair() const { return false; }
  /// Every cycle holds every channel, whatever the bound and the frequency. No task is ranked.
  virtual bool reads_everything() const { return false; }

  // How it chooses, in the order of the calls.

  virtual void start(const Context&) {}
  /// Returns how long to put the cycle off.
  virtual Time begin_cycle(Timing, const lola::Monitor&) { return Time::zero(); }
  virtual Candidate rank(TaskIndex task, const TaskState&, Timing) const { return {task}; }
  /// Whether a task that does not fit keeps a later one out of the gap.
  virtual bool blocks(const Candidate& /*left_out*/, const Candidate& /*later*/) const {
    return false;
  }
  /// Whether a task that fits is worth the longer reply.
  virtual bool is_worth(const Candidate&, std::size_t /*added_frames*/) const { return true; }
  /// For a task that it has ranked. The scheduler adds the task's name, priority, age and deadline.
  virtual Reason explain(const Candidate&) const { return {}; }
  virtual void end_cycle(const lola::Event&) {}
};

std::unique_ptr<PollingPolicy> make_policy(Policy policy);

}  // namespace schedule
