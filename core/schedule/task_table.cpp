#include "core/schedule/task_table.hpp"

#include <algorithm>
#include <list>
#include <set>
#include <utility>

#include "core/schedule/fairness.hpp"
#include "core/schedule/plan/annotations.hpp"

namespace schedule {
namespace {

/// A failing task's pause doubles this often at most, and never passes its deadline.
constexpr int max_doublings = 10;
/// The periods of the channels are kept while they take no more of the link than this. Past it,
/// they are stretched in steps until they leave the policy most of it to choose with.
constexpr double most_load = 0.9;
constexpr double share_when_stretched = 0.4;
constexpr double stretch_step = 1.25;

std::optional<double> strictest(AnnotationKind kind, std::span<const lola::OutputId> streams,
                                const lola::Monitor& monitor) {
  std::optional<double> kept;
  for (const lola::OutputId stream : streams) {
    if (const auto value = monitor.latest_number(stream)) {
      tighten(kind, kept, *value);
    }
  }
  return kept;
}

}  // namespace

TaskTable::TaskTable(const Plan& plan, const Supply& supply, const Bandwidth& bandwidth)
    : plan_(plan),
      supply_(supply),
      bandwidth_(bandwidth),
      channel_of_(plan.spec.inputs.size()),
      working_(supply.channels.size(), true),
      asked_in_(supply.channels.size()),
      asked_at_(supply.channels.size()),
      states_(plan.tasks.size()) {
  for (ChannelIndex channel = 0; channel < supply.channels.size(); ++channel) {
    for (const Feed& feed : supply.channels[channel].feeds) {
      channel_of_[index(feed.input)] = channel;
    }
  }
  for (TaskState& state : states_) {
    state.sequence = ++sequence_;
  }
  find_options();
}

const ChannelSet& TaskTable::best_option(TaskIndex task, const Packer& packer) const {
  const std::vector<ChannelSet>& options = states_[task].options;
  if (options.size() == 1) {
    return options.front();
  }
  return *std::ranges::min_element(options, {}, [&](const ChannelSet& option) {
    const auto asked_in = [&](ChannelIndex channel) {
      return asked_in_[channel];
    };
    return std::pair(packer.missing(option), asked_in(std::ranges::min(option, {}, asked_in)));
  });
}

void TaskTable::set_working(ChannelIndex channel, bool working) {
  working_.at(channel) = working;
  find_options();
}

void TaskTable::find_options() {
  available_.clear();
  all_channels_.clear();
  std::set<ChannelIndex> listed;
  for (TaskIndex task = 0; task < states_.size(); ++task) {
    TaskState& state = states_[task];
    find_options(plan_.tasks[task], state);
    if (!state.options.empty()) {
      available_.push_back(task);
    }
    for (const ChannelSet& option : state.options) {
      std::ranges::copy_if(option, std::back_inserter(all_channels_),
                           [&](ChannelIndex channel) { return listed.insert(channel).second; });
    }
  }
  find_covered();
  measure_round();
  fit_periods();
}

void TaskTable::find_covered() {
  std::vector<std::vector<TaskIndex>> needing(supply_.channels.size());
  for (const TaskIndex task : available_) {
    for (const ChannelIndex channel :
         states_[task].options.size() == 1 ? states_[task].options.front() : ChannelSet{}) {
      needing[channel].push_back(task);
    }
  }
  uses_.assign(supply_.channels.size(), 0);
  for (const TaskIndex task : available_) {
    TaskState& state = states_[task];
    state.is_covered = std::ranges::any_of(state.options, [&](const ChannelSet& option) {
      return std::ranges::any_of(needing[option.front()], [&](TaskIndex other) {
        const ChannelSet& larger = states_[other].options.front();
        const bool is_twin = state.options.size() == 1 && larger.size() == option.size();
        return (!is_twin || other < task) && std::ranges::includes(larger, option);
      });
    });
    for (const ChannelIndex channel : state.is_covered ? ChannelSet{} : state.options.front()) {
      ++uses_[channel];
    }
  }
}

void TaskTable::find_options(const Task& task, TaskState& state) const {
  std::vector<ChannelSet> whole;
  std::vector<ChannelSet> parts;
  for (const lola::Pacing::Conjunction& inputs : task.pacing.alternatives) {
    std::set<ChannelIndex> channels;
    bool complete = true;
    for (const lola::InputId input : inputs) {
      const std::optional<ChannelIndex> channel = channel_of_[index(input)];
      if (channel && working_[*channel]) {
        channels.insert(*channel);
      } else if (!plan_.spec[input].is_clock() &&
                 std::ranges::count(supply_.given_inputs, input) == 0) {
        complete = false;
      }
    }
    if (!channels.empty()) {
      (complete ? whole : parts).emplace_back(channels.begin(), channels.end());
    }
  }

  if (whole.empty() != (state.partial || state.options.empty())) {
    state.is_new = true;
    state.failures = 0;
  }
  state.partial = whole.empty();
  state.options = std::move(state.partial ? parts : whole);
}

void TaskTable::measure_round() {
  Packer packer(supply_, bandwidth_);
  longest_cycle_ = bandwidth_.cycle_time(1);
  for (const TaskIndex task : available_) {
    TaskState& state = states_[task];
    state.requests = 0;
    state.cycle_time = {};
    for (const ChannelSet& option : state.options) {
      packer.add(option);
      state.requests = std::max(state.requests, packer.request_count());
      state.cycle_time = std::max(state.cycle_time, packer.cycle_time());
      packer.clear();
    }
    longest_cycle_ = std::max(longest_cycle_, cycle_time(task));
  }

  // As round-robin does, it fills the room that a large task leaves with the next that fits.
  std::list<TaskIndex> waiting;
  std::ranges::copy_if(available_, std::back_inserter(waiting),
                       [&](TaskIndex task) { return !states_[task].is_covered; });
  round_time_ = waiting.empty() ? bandwidth_.cycle_time(0) : Time::zero();
  while (!waiting.empty()) {
    for (auto task = waiting.begin(); task != waiting.end() && !packer.is_full();) {
      task = packer.add(best_option(*task, packer)) ? waiting.erase(task) : std::next(task);
    }
    round_time_ += packer.cycle_time();
    packer.clear();
  }
}

/// However long a period is, an input is read often enough for the rules that wait for it.
void TaskTable::fit_periods() {
  const Time wait = fair_wait(round_time_, std::nullopt);
  std::vector<TaskIndex> timed;
  double load = 0;
  for (const TaskIndex task : available_) {
    TaskState& state = states_[task];
    state.default_deadline.reset();
    for (const ChannelIndex channel :
         state.options.size() == 1 ? state.options.front() : ChannelSet{}) {
      if (const std::optional<Time> period = supply_.channels[channel].period) {
        state.default_deadline =
            std::min(*period, state.default_deadline.value_or(std::max(default_max_age, wait)));
      }
    }
    if (state.default_deadline) {
      timed.push_back(task);
    }
    load += state.is_covered ? 0
                             : to_seconds(state.cycle_time) /
                                   to_seconds(state.default_deadline.value_or(default_max_age));
  }
  for (bool fits = load <= most_load; !fits;) {
    double share = 0;
    for (const TaskIndex task : timed) {
      Time& deadline = *states_[task].default_deadline;
      deadline =
          std::max(deadline, std::min(from_seconds(to_seconds(deadline) * stretch_step), wait));
      share += deadline < wait && !states_[task].is_covered
                   ? share_of_hurried(*this, task, deadline)
                   : 0;
    }
    fits = share <= share_when_stretched;
  }
}

Time TaskTable::change_time(TaskIndex task) const {
  const std::size_t group = supply_.channels[states_[task].options.front().front()].group;
  return last_group_.value_or(group) == group ? Time::zero() : supply_.group_change;
}

void TaskTable::begin_cycle(Time now, const lola::Monitor& monitor) {
  cycle_start_ = now;
  for (const TaskIndex position : available_) {
    const Task& task = plan_.tasks[position];
    TaskState& state = states_[position];
    if (state.is_new) {
      state.turn = now;
      state.last = monitor.latest_number(task.last);
    }
    const auto priority = strictest(AnnotationKind::priority, task.priorities, monitor);
    const auto deadline = strictest(AnnotationKind::deadline, task.deadlines, monitor);
    state.priority = priority ? static_cast<int>(*priority) : no_priority;
    state.deadline =
        deadline ? from_seconds(*deadline) : state.default_deadline.value_or(default_max_age);
    state.has_own_deadline = deadline.has_value();
    if (state.partial) {
      state.deadline = std::max(state.deadline, default_max_age);
    } else if (state.is_failing()) {
      const int cycles = 2 << std::min(state.failures, max_doublings);
      const Time pause = state.cycle_time * cycles;
      state.deadline = std::min(pause, std::max(state.deadline, default_max_age));
    }
  }
}

void TaskTable::end_cycle(Time now, std::span<const TaskIndex> chosen, const Packer& packer,
                          const lola::Monitor& monitor) {
  const std::uint64_t cycle = sequence_ + 1;
  sequence_ = cycle + chosen.size();
  for (const ChannelIndex channel : packer.channels()) {
    asked_in_[channel] = cycle;
    asked_at_[channel] = cycle_start_;
    last_group_ = supply_.channels[channel].group;
  }
  for (const TaskIndex task : available_) {
    TaskState& state = states_[task];
    state.gap.reset();
    const auto was_asked = [&](const ChannelSet& option) {
      return packer.missing(option) == 0;
    };
    if (std::ranges::none_of(state.options, was_asked)) {
      continue;
    }
    const std::optional<double> last = monitor.latest_number(plan_.tasks[task].last);
    if (last != state.last) {
      state.gap = state.is_new || state.failures > 0 ? Time::zero() : now - state.turn;
      state.last = last;
      state.failures = 0;
      state.turn = from_seconds(*last);
    } else {
      state.failures = std::min(state.failures + 1, max_doublings);
      if (!state.is_failing()) {
        continue;
      }
      state.turn = now;
    }
    state.is_new = false;
    state.asked = cycle_start_;
    // Those served along with a chosen task queue behind it, so that it serves them again.
    state.sequence =
        cycle + static_cast<std::size_t>(std::ranges::find(chosen, task) - chosen.begin());
  }
}

}  // namespace schedule
