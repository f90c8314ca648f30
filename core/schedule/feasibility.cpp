#include "core/schedule/feasibility.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include <fmt/core.h>

#include "core/schedule/fairness.hpp"

namespace schedule {
namespace {

/// Periods and request times are whole nanoseconds, which must not decide a tie.
constexpr Time rounding = std::chrono::microseconds(1);

std::size_t divide_up(std::size_t dividend, std::size_t divisor) {
  return (dividend + divisor - 1) / divisor;
}

std::size_t size_of(const TaskState& state) {
  return std::ranges::max(state.options, {}, &ChannelSet::size).size();
}

class Assessor {
 public:
  Assessor(const Plan& plan, Policy policy, const Supply& supply)
      : plan_(plan),
        policy_(make_policy(policy)),
        supply_(supply),
        bandwidth_(plan, supply),
        table_(plan, supply, bandwidth_) {
    result_.task_ages.resize(plan.tasks.size());
    for (TaskIndex task = 0; task < plan.tasks.size(); ++task) {
      result_.default_deadlines.push_back(
          plan.tasks[task].deadlines.empty() ? table_[task].default_deadline : std::nullopt);
    }
    result_.input_ages.resize(plan.spec.inputs.size());
  }

  Feasibility assess() && {
    if (table_.available().empty()) {
      return std::move(result_);
    }
    bound_round();
    assess_fairness();
    for (const TaskIndex task : table_.available()) {
      if (!policy_->reads_everything()) {
        check_size(task);
      }
      check_age(task);
      note_input_ages(task);
    }
    result_.is_impossible = result_.is_impossible || (!result_.faults.empty() && least_load() > 1);
    return std::move(result_);
  }

 private:
  /// An earlier task needs just the same channels, as two values of one reply do.
  bool is_twin(TaskIndex task) const {
    return table_[task].is_covered && std::ranges::any_of(table_.available(), [&](TaskIndex other) {
             return other < task && table_[other].options == table_[task].options;
           });
  }

  /// The share of the link that the deadlines take at the least.
  double least_load() const {
    std::vector<double> rates(supply_.channels.size());
    for (const TaskIndex task : table_.available()) {
      for (const ChannelIndex channel :
           table_[task].options.size() == 1 ? table_[task].options.front() : ChannelSet{}) {
        rates[channel] =
            std::max(rates[channel], 1 / to_seconds(plan_.tasks[task].shortest_deadline));
      }
    }
    const double in_all = std::reduce(rates.begin(), rates.end());
    const double requests = std::max(in_all / static_cast<double>(supply_.channels_per_request),
                                     std::ranges::max(rates));
    const double events =
        std::max(in_all / static_cast<double>(bandwidth_.channels), std::ranges::max(rates));
    return std::max(requests / supply_.budget, events * to_seconds(bandwidth_.period));
  }

  /// A fair policy serves the tasks with long deadlines well before these, so a short deadline need
  /// only exceed the time that the short ones take.
  void assess_fairness() {
    const Time wait = fair_wait(table_.round_time(), std::nullopt);
    double hurried_share = 0;
    Time hurried_round = bandwidth_.request_time;
    bool others_are_far = true;
    for (const TaskIndex task : table_.available()) {
      const Task& planned = plan_.tasks[task];
      const Time cycle = table_.cycle_time(task);
      if (const std::optional<Time> by_default = result_.default_deadlines[task]) {
        hurried_share += *by_default < wait && !table_[task].is_covered
                             ? share_of_hurried(table_, task, *by_default)
                             : 0;
        others_are_far = false;
      } else if (!planned.deadlines.empty() && planned.shortest_deadline < wait) {
        hurried_share += share_of_hurried(table_, task, planned.shortest_deadline);
        hurried_round += cycle;
        others_are_far = others_are_far && planned.shortest_deadline == planned.longest_deadline;
      } else {
        others_are_far = others_are_far && planned.shortest_deadline >= 2 * wait;
      }
    }
    result_.round_robin_wait = table_.round_time();
    result_.is_fair =
        policy_->is_fair() && (hurried_share <= most_hurried_share || result_.round_cycles == 1);
    if (result_.is_fair && others_are_far) {
      hurried_round_ = hurried_round + table_.longest_cycle();
    }
  }

  /// The most channels that fit into a cycle whichever they are. The worst choice opens a request
  /// with each channel for as long as it can, and then with each that overflows one.
  std::size_t sure_capacity() const {
    std::size_t openers = 0;
    std::map<std::size_t, std::size_t> group_sizes;
    for (const ChannelIndex position : table_.all_channels()) {
      const Channel& channel = supply_.channels[position];
      if (!channel.shareable || group_sizes[channel.group]++ == 0) {
        ++openers;
      }
    }
    std::size_t requests = openers;
    for (const auto& [group, size] : group_sizes) {
      requests += divide_up(size, supply_.channels_per_request) - 1;
    }
    std::size_t capacity = bandwidth_.requests;
    if (requests <= bandwidth_.requests) {
      capacity = table_.all_channels().size();
    } else if (openers <= bandwidth_.requests) {
      capacity = openers + (bandwidth_.requests + 1 - openers) * supply_.channels_per_request - 1;
    }
    return std::min(capacity, bandwidth_.channels);
  }

  /// A cycle is closed only by a task that does not fit. So each but the last holds at least as
  /// many tasks as the largest would, and at least so many channels that the largest overflows it.
  std::size_t most_cycles() const {
    const std::size_t capacity = sure_capacity();
    if (table_.all_channels().size() <= capacity) {
      return 1;
    }
    std::vector<std::size_t> sizes;
    for (const TaskIndex task : table_.available()) {
      // A disjunction of inputs that are tasks themselves is served with the first of them.
      if ((table_[task].options.size() == 1 || !table_[task].is_covered) && !is_twin(task)) {
        sizes.push_back(size_of(table_[task]));
      }
    }
    std::ranges::sort(sizes, std::greater{});
    const std::size_t largest = sizes.front();
    std::partial_sum(sizes.begin(), sizes.end(), sizes.begin());
    const auto fitting = std::ranges::upper_bound(sizes, capacity) - sizes.begin();
    if (fitting == 0) {
      return sizes.size();
    }
    return std::min(divide_up(sizes.size(), static_cast<std::size_t>(fitting)),
                    divide_up(sizes.back(), capacity - largest + 1));
  }

  void bound_round() {
    if (policy_->reads_everything()) {
      Packer packer(supply_, bandwidth_);
      packer.add(table_.all_channels());
      result_.round_cycles = 1;
      result_.round_time = packer.cycle_time();
      return;
    }
    // A cycle lasts as long as its first task needs, and each task is first at most once.
    std::vector<Time> times;
    for (const TaskIndex task : table_.available()) {
      if (!is_twin(task)) {
        times.push_back(table_.cycle_time(task));
      }
    }
    std::ranges::sort(times, std::greater{});
    result_.round_cycles = most_cycles();
    times.resize(result_.round_cycles);
    result_.round_time = std::accumulate(times.begin(), times.end(), Time::zero());
  }

  void check_size(TaskIndex task) {
    const TaskState& state = table_[task];
    const std::string& name = plan_.tasks[task].name;
    const std::size_t earlier_faults = result_.faults.size();
    if (size_of(state) > bandwidth_.channels) {
      result_.faults.push_back(fmt::format("`{}` needs {} inputs in one event, but the bound is {}",
                                           name, size_of(state), bandwidth_.channels));
    }
    if (plan_.period && bandwidth_.cycle_time(state.requests) > *plan_.period + rounding) {
      const double frequency = 1 / to_seconds(*plan_.period);
      result_.faults.push_back(fmt::format(
          "`{}` at the frequency of {:.4g} Hz takes {:.4g} requests/s, but the budget is {:g}",
          name, frequency, frequency * static_cast<double>(state.requests), supply_.budget));
    }
    result_.is_impossible = result_.is_impossible || result_.faults.size() > earlier_faults;
  }

  void check_age(TaskIndex position) {
    const Task& task = plan_.tasks[position];
    const std::string deadline = fmt::format("`{}` has a {} of {:g} s", task.name,
                                             task.deadlines.empty() ? "maximum age" : "deadline",
                                             to_seconds(task.shortest_deadline));
    const std::optional<Time> age = worst_age(task);
    result_.task_ages[position] = age;
    if (!age) {
      if (!task.deadlines.empty()) {
        result_.faults.push_back(deadline + ", which the priority policy does not look at");
      }
    } else if (const std::optional<Time> by_default = result_.default_deadlines[position]) {
      result_.task_ages[position] = policy_->keeps_deadline(task.highest_priority)
                                        ? std::max(*by_default, result_.round_time)
                                        : *age;
    } else if (task.shortest_deadline <= std::min(result_.round_time, hurried_round_) + rounding) {
      result_.faults.push_back(fmt::format(
          "{}, which must exceed the {:.4g} s ({} {}) that it can take to serve every task once",
          deadline, to_seconds(result_.round_time), result_.round_cycles,
          result_.round_cycles == 1 ? "cycle" : "cycles"));
    }
  }

  std::optional<Time> worst_age(const Task& task) const {
    if (result_.round_cycles == 1 || policy_->takes_turns(plan_, task)) {
      return result_.round_time;
    }
    if (policy_->keeps_deadline(task.highest_priority)) {
      const Time by_deadline =
          std::max(task.longest_deadline, std::min(result_.round_time, hurried_round_));
      const bool is_fair = result_.is_fair && task.deadlines.empty();
      return is_fair ? std::min(by_deadline, fair_wait(table_.round_time(), std::nullopt))
                     : by_deadline;
    }
    return std::nullopt;
  }

  void note_input_ages(TaskIndex task) {
    const std::optional<Time> age = result_.task_ages[task];
    const auto& alternatives = plan_.tasks[task].pacing.alternatives;
    if (!age || alternatives.size() > 1 || table_[task].partial) {
      return;
    }
    for (const lola::InputId input : alternatives.front()) {
      std::optional<Time>& kept = result_.input_ages[index(input)];
      kept = std::min(*age, kept.value_or(*age));
    }
  }

  const Plan& plan_;
  std::unique_ptr<PollingPolicy> policy_;
  const Supply& supply_;
  Bandwidth bandwidth_;
  TaskTable table_;
  /// The longest that a task with a short deadline can be kept waiting, if that is known.
  Time hurried_round_ = base::never;
  Feasibility result_;
};

}  // namespace

Feasibility assess_feasibility(const Plan& plan, Policy policy, const Supply& supply) {
  return Assessor(plan, policy, supply).assess();
}

std::optional<double> smallest_budget(const Plan& plan, Policy policy, Supply supply) {
  constexpr double steps_per_request = 10;
  const auto suffices = [&](int steps) {
    supply.budget = steps / steps_per_request;
    return assess_feasibility(plan, policy, supply).faults.empty();
  };
  int too_few = 0;
  int enough = static_cast<int>(largest_suggested_budget * steps_per_request);
  if (!suffices(enough)) {
    return std::nullopt;
  }
  while (enough - too_few > 1) {
    const int middle = std::midpoint(too_few, enough);
    (suffices(middle) ? enough : too_few) = middle;
  }
  return enough / steps_per_request;
}

}  // namespace schedule
