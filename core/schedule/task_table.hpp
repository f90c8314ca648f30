#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/lola/eval/monitor.hpp"
#include "core/schedule/packer.hpp"
#include "core/schedule/plan/plan.hpp"
#include "core/schedule/supply.hpp"

namespace schedule {

/// Where one task stands.
struct TaskState {
  /// The ways to ask for it; none while nothing of it works.
  std::vector<ChannelSet> options;
  /// The most requests that one of them takes.
  std::size_t requests = 0;
  /// The longest cycle that one of them takes.
  Time cycle_time{};
  /// Its deadline where no annotation gives one, if a channel has a period.
  std::optional<Time> default_deadline;
  /// Some input is missing for good or for now, so only the others are read.
  bool partial = false;
  /// It has not had its turn since the link, or one of its channels, came up.
  bool is_new = true;
  /// The cycles in a row that asked for it in vain.
  int failures = 0;

  /// When it was last served, or last asked for while it keeps failing.
  Time turn{};
  /// When the cycle of that turn began.
  Time asked{};
  /// Orders the tasks that had their turn in one event.
  std::uint64_t sequence = 0;
  /// The value of its `last_*` stream.
  std::optional<double> last;
  /// Set by the cycle that served it: the time since its turn before.
  std::optional<Time> gap;

  int priority = no_priority;
  Time deadline = default_max_age;
  /// An annotation has given that deadline.
  bool has_own_deadline = false;
  /// Whoever serves another task serves this one too.
  bool is_covered = false;

  /// Such a task gets only what the others leave, and a try now and then. One failure is just
  /// retried.
  bool is_failing() const { return partial || failures > 1; }
  Time due() const { return turn + deadline; }
};

/// Keeps each task's state up to date, from the helper streams and the channels' state.
class TaskTable {
 public:
  /// All must outlive it.
  TaskTable(const Plan& plan, const Supply& supply, const Bandwidth& bandwidth);

  const TaskState& operator[](TaskIndex task) const { return states_[task]; }
  /// The tasks that can be asked for.
  std::span<const TaskIndex> available() const { return available_; }
  /// The working channels, in the order of the tasks that need them.
  const ChannelSet& all_channels() const { return all_channels_; }
  bool is_polled(lola::InputId input) const { return channel_of_[index(input)].has_value(); }
  /// How long it takes to serve all tasks in turn, as round-robin does.
  Time round_time() const { return round_time_; }
  Time cycle_time(TaskIndex task) const { return states_[task].cycle_time; }
  Time longest_cycle() const { return longest_cycle_; }
  /// What may pass before the cycle after this one: this, and a request that the link needs for
  /// itself.
  Time lead_time() const { return longest_cycle_ + bandwidth_.request_time; }

  /// When the cycle began that last asked for the channel, and how many tasks that are not covered
  /// need it.
  Time asked_at(ChannelIndex channel) const { return asked_at_[channel]; }
  std::size_t uses_of(ChannelIndex channel) const { return uses_[channel]; }

  /// What it would take, after the last cycle, to turn to the group of this task.
  Time change_time(TaskIndex task) const;

  /// The option that adds least to the cycle; among equals, each in turn.
  const ChannelSet& best_option(TaskIndex task, const Packer& packer) const;

  void set_working(ChannelIndex channel, bool working);

  /// Reads the priorities and deadlines that apply now.
  void begin_cycle(Time now, const lola::Monitor& monitor);
  /// `chosen` holds the tasks for which the packer was filled, in that order.
  void end_cycle(Time now, std::span<const TaskIndex> chosen, const Packer& packer,
                 const lola::Monitor& monitor);

 private:
  void find_options();
  void find_options(const Task& task, TaskState& state) const;
  void find_covered();
  void measure_round();
  void fit_periods();

  const Plan& plan_;
  const Supply& supply_;
  const Bandwidth& bandwidth_;
  /// By input.
  std::vector<std::optional<ChannelIndex>> channel_of_;
  /// By channel.
  std::vector<bool> working_;
  std::vector<std::uint64_t> asked_in_;
  std::vector<Time> asked_at_;
  std::vector<std::size_t> uses_;

  std::vector<TaskState> states_;
  std::vector<TaskIndex> available_;
  ChannelSet all_channels_;
  Time round_time_{};
  Time longest_cycle_{};
  Time cycle_start_{};
  std::optional<std::size_t> last_group_;
  std::uint64_t sequence_ = 0;
};

}  // namespace schedule
