#include "core/schedule/roster.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "core/schedule/plan/annotations.hpp"
#include "core/schedule/plan/dependencies.hpp"

namespace schedule {
namespace {

/// A failing task's pause doubles this often at most, and never passes its deadline.
constexpr int max_doublings = 10;

std::optional<double> strictest(Aspect aspect, std::span<const lola::OutputId> streams,
                                const lola::Monitor& monitor) {
  std::optional<double> kept;
  for (const lola::OutputId stream : streams) {
    if (const auto value = monitor.latest_number(stream)) {
      tighten(aspect, kept, *value);
    }
  }
  return kept;
}

}  // namespace

Roster::Roster(const Plan& plan, const Supply& supply, const Bandwidth& bandwidth)
    : plan_(plan),
      supply_(supply),
      bandwidth_(bandwidth),
      channel_of_(plan.spec.inputs.size()),
      working_(supply.channels.size(), true),
      asked_in_(supply.channels.size()),
      standings_(plan.tasks.size()) {
  for (ChannelIndex channel = 0; channel < supply.channels.size(); ++channel) {
    for (const Feed& feed : supply.channels[channel].feeds) {
      channel_of_[index(feed.input)] = channel;
    }
  }
  for (Standing& standing : standings_) {
    standing.sequence = ++sequence_;
  }
  find_options();
}

const Option& Roster::best_option(TaskIndex task, const Packer& packer) const {
  const std::vector<Option>& options = standings_[task].options;
  if (options.size() == 1) {
    return options.front();
  }
  return *std::ranges::min_element(options, {}, [&](const Option& option) {
    const auto asked_in = [&](ChannelIndex channel) {
      return asked_in_[channel];
    };
    return std::pair(packer.missing(option), asked_in(std::ranges::min(option, {}, asked_in)));
  });
}

void Roster::set_working(ChannelIndex channel, bool working) {
  working_.at(channel) = working;
  find_options();
}

void Roster::find_options() {
  available_.clear();
  all_channels_.clear();
  std::set<ChannelIndex> listed;
  for (TaskIndex task = 0; task < standings_.size(); ++task) {
    Standing& standing = standings_[task];
    find_options(plan_.tasks[task], standing);
    if (!standing.options.empty()) {
      available_.push_back(task);
    }
    for (const Option& option : standing.options) {
      std::ranges::copy_if(option, std::back_inserter(all_channels_),
                           [&](ChannelIndex channel) { return listed.insert(channel).second; });
    }
  }
  measure_round();
}

void Roster::find_options(const Task& task, Standing& standing) const {
  std::vector<Option> whole;
  std::vector<Option> parts;
  for (const lola::Pacing::Conjunction& inputs : task.pacing.alternatives) {
    std::set<ChannelIndex> channels;
    bool complete = true;
    for (const lola::InputId input : inputs) {
      const std::optional<ChannelIndex> channel = channel_of_[index(input)];
      if (channel && working_[*channel]) {
        channels.insert(*channel);
      } else if (!plan_.spec[input].is_clock()) {
        complete = false;
      }
    }
    if (!channels.empty()) {
      (complete ? whole : parts).emplace_back(channels.begin(), channels.end());
    }
  }

  if (whole.empty() != (standing.partial || standing.options.empty())) {
    standing.is_new = true;
    standing.failures = 0;
  }
  standing.partial = whole.empty();
  standing.options = std::move(standing.partial ? parts : whole);
}

void Roster::measure_round() {
  Packer packer(supply_, bandwidth_);
  for (const TaskIndex task : available_) {
    Standing& standing = standings_[task];
    standing.requests = 0;
    for (const Option& option : standing.options) {
      packer.add(option);
      standing.requests = std::max(standing.requests, packer.request_count());
      packer.clear();
    }
  }

  round_time_ = Time::zero();
  for (const TaskIndex task : available_) {
    if (!packer.add(best_option(task, packer))) {
      round_time_ += bandwidth_.cycle_time(packer.request_count());
      packer.clear();
      packer.add(best_option(task, packer));
    }
  }
  round_time_ += bandwidth_.cycle_time(packer.request_count());
}

void Roster::begin_cycle(Time now, const lola::Monitor& monitor) {
  cycle_start_ = now;
  for (const TaskIndex position : available_) {
    const Task& task = plan_.tasks[position];
    Standing& standing = standings_[position];
    if (standing.is_new) {
      standing.turn = now;
      standing.last = monitor.latest_number(task.last);
    }
    const auto priority = strictest(Aspect::priority, task.priorities, monitor);
    const auto deadline = strictest(Aspect::deadline, task.deadlines, monitor);
    standing.priority = priority ? static_cast<int>(*priority) : no_priority;
    standing.deadline = deadline ? from_seconds(*deadline) : default_max_age;
    if (standing.partial) {
      standing.deadline = std::max(standing.deadline, default_max_age);
    } else if (standing.is_ailing()) {
      const int cycles = 2 << std::min(standing.failures, max_doublings);
      const Time pause = bandwidth_.cycle_time(standing.requests) * cycles;
      standing.deadline = std::min(pause, std::max(standing.deadline, default_max_age));
    }
  }
}

void Roster::end_cycle(Time now, std::span<const TaskIndex> chosen, const Packer& packer,
                       const lola::Monitor& monitor) {
  const std::uint64_t cycle = sequence_ + 1;
  sequence_ = cycle + chosen.size();
  for (const ChannelIndex channel : packer.channels()) {
    asked_in_[channel] = cycle;
  }
  for (const TaskIndex task : available_) {
    Standing& standing = standings_[task];
    standing.gap.reset();
    const auto was_asked = [&](const Option& option) {
      return packer.missing(option) == 0;
    };
    if (std::ranges::none_of(standing.options, was_asked)) {
      continue;
    }
    const std::optional<double> last = monitor.latest_number(plan_.tasks[task].last);
    if (last != standing.last) {
      standing.gap = standing.is_new || standing.failures > 0 ? Time::zero() : now - standing.turn;
      standing.last = last;
      standing.failures = 0;
      standing.turn = from_seconds(*last);
    } else {
      standing.failures = std::min(standing.failures + 1, max_doublings);
      if (!standing.is_ailing()) {
        continue;
      }
      standing.turn = now;
    }
    standing.is_new = false;
    standing.asked = cycle_start_;
    // Those served along with a chosen task queue behind it, so that it serves them again.
    standing.sequence =
        cycle + static_cast<std::size_t>(std::ranges::find(chosen, task) - chosen.begin());
  }
}

}  // namespace schedule
