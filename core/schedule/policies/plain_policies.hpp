#pragma once

#include <algorithm>

#include "core/schedule/policies/polling_policy.hpp"

/// The policies that look at annotations at most, and never at the rules.
namespace schedule {

class RoundRobinPolicy final : public PollingPolicy {};

class FixedPolicy final : public PollingPolicy {
 public:
  bool reads_everything() const override { return true; }
};

/// Earliest deadline first.
class DeadlinePolicy final : public PollingPolicy {
 public:
  bool keeps_deadline(int /*priority*/) const override { return true; }
  bool takes_turns(const Plan& plan, const Task& task) const override {
    return std::ranges::all_of(plan.tasks, [&](const Task& other) {
      return other.shortest_deadline >= task.longest_deadline;
    });
  }
  Candidate rank(TaskIndex task, const TaskState& state, Timing /*timing*/) const override {
    return {task, Urgency::policy, -to_seconds(state.due())};
  }
  Reason explain(const Candidate& /*candidate*/) const override { return {Reason::Kind::deadline}; }
};

/// Highest priority first, unless another task is overdue.
class DeadlinePriorityPolicy : public PollingPolicy {
 public:
  bool keeps_deadline(int /*priority*/) const override { return true; }
  bool takes_turns(const Plan& /*plan*/, const Task& /*task*/) const override { return false; }
  Candidate rank(TaskIndex task, const TaskState& state, Timing /*timing*/) const override {
    return {task, Urgency::policy, static_cast<double>(state.priority)};
  }
  bool blocks(const Candidate& left_out, const Candidate& later) const override {
    return left_out.urgency != later.urgency ||
           (left_out.urgency == Urgency::policy && left_out.score > later.score);
  }
  Reason explain(const Candidate& candidate) const override {
    return {candidate.score == no_priority ? Reason::Kind::in_turn : Reason::Kind::priority};
  }
};

/// Highest priority first. The paper leaves a task without one free to be served at any time.
class PriorityPolicy final : public DeadlinePriorityPolicy {
 public:
  bool keeps_deadline(int priority) const override { return priority == no_priority; }
  bool takes_turns(const Plan& plan, const Task& task) const override {
    return !keeps_deadline(task.highest_priority) &&
           std::ranges::all_of(plan.tasks, [&](const Task& other) {
             return other.highest_priority <= task.lowest_priority;
           });
  }
};

}  // namespace schedule
