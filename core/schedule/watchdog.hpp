#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/schedule/notice.hpp"
#include "core/schedule/policies/polling_policy.hpp"

namespace schedule {

/// Compares what happens with what the plan promises, and tells when they part.
class Watchdog {
 public:
  /// All must outlive it.
  Watchdog(const PollingPolicy& policy, std::string_view policy_name,
           const PollingPolicy::Context& context);

  /// How many times longer than planned the recent cycles took; at least 1.
  double slowdown() const { return std::max(slowdown_, 1.0); }

  /// `planned` is the time from this cycle to the next, were the link as fast as the budget.
  void cycle_began(Time now, Time planned);
  /// Call after the table has learnt the outcome.
  void cycle_ended(Time now, std::size_t channel_count);

  std::vector<Notice> take_notices() { return std::exchange(notices_, {}); }

 private:
  std::optional<std::string> broken_promise(TaskIndex task) const;
  std::optional<std::string> broken_bandwidth(std::size_t channel_count) const;
  void count_breach(Time now, std::string detail, Time remember_for);
  void watch_starvation(TaskIndex task, Time now);

  const Plan& plan_;
  const PollingPolicy& policy_;
  std::string_view policy_name_;
  const TaskTable& table_;
  const Bandwidth& bandwidth_;

  std::optional<Time> cycle_start_;
  Time planned_{};
  double slowdown_ = 1;

  int breaches_ = 0;
  Time overload_ends_{};
  bool overloaded_ = false;

  /// By task, and by input the number of starved tasks that hold it.
  std::vector<bool> starved_;
  std::vector<int> starved_tasks_;
  std::vector<Notice> notices_;
};

}  // namespace schedule
