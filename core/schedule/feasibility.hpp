#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "core/schedule/plan/plan.hpp"
#include "core/schedule/policy.hpp"
#include "core/schedule/supply.hpp"

namespace schedule {

/// No link is faster, so no larger budget is suggested.
inline constexpr double largest_suggested_budget = 1000;

/// What a policy can promise whatever the values, on a link that is as fast as its budget.
struct Feasibility {
  /// The theorem's `n`: an upper bound on the cycles that serve every task once, in any order.
  std::size_t round_cycles = 0;
  /// An upper bound on the time that they take.
  Time round_time{};
  /// The longest time between two readings, by task and by input. Nothing for one that can
  /// starve, or that no channel feeds.
  std::vector<std::optional<Time>> task_ages;
  std::vector<std::optional<Time>> input_ages;
  /// By task: what the periods of its channels come to.
  std::vector<std::optional<Time>> default_deadlines;
  /// No input waits more than twice as long as under round-robin, unless its deadline allows that.
  bool is_fair = false;
  /// How long one waits under round-robin.
  Time round_robin_wait{};
  /// Why a deadline, the bound or the frequency is not sure to be kept. Empty if all are.
  std::vector<std::string> faults;
  /// With faults: no schedule at all could keep them.
  bool is_impossible = false;
};

Feasibility assess_feasibility(const Plan& plan, Policy policy, const Supply& supply);

/// The least budget without faults, in steps of 0.1. Nothing if more requests would not help.
std::optional<double> smallest_budget(const Plan& plan, Policy policy, Supply supply);

}  // namespace schedule
