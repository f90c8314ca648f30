#pragma once

#include <span>

#include "core/schedule/policies/polling_policy.hpp"

/// The promise of a policy that leans: unless the user gives it a longer deadline, no input waits
/// more than twice as long as under round-robin.
namespace schedule {

/// The longest that the policy lets a task with that deadline wait. It serves one with a longer
/// deadline early too, so that several of them never crowd out a short one.
Time fair_wait(Time round, std::optional<Time> own_deadline);

/// The share of the link that a task takes whose deadline comes before its fair wait is over.
double share_of_hurried(const TaskTable& table, TaskIndex task, Time deadline);

/// Past this share, such tasks leave the others too little for the promise.
inline constexpr double most_hurried_share = 0.5;

class Fairness {
 public:
  /// All must outlive it.
  explicit Fairness(const PollingPolicy::Context& context)
      : table_(context.table),
        bandwidth_(context.bandwidth),
        dry_run_(context.supply, context.bandwidth) {}

  /// Raises to Urgency::neglected the candidates that must be served now to keep the promise.
  void mark_neglected(std::span<Candidate> candidates, PollingPolicy::Timing timing);

 private:
  struct Turn {
    /// By when its cycle must begin.
    Time due{};
    Candidate* candidate = nullptr;
  };

  /// Returns the share of the link that the other tasks take.
  double find_turns(std::span<Candidate> candidates, double slowdown);
  void share_out_common_channels(Time wait);

  const TaskTable& table_;
  const Bandwidth& bandwidth_;
  Packer dry_run_;
  std::vector<Turn> turns_;
  /// By channel: the earliest turn that reads it.
  std::vector<Turn*> earliest_turns_;
};

}  // namespace schedule
