#include "core/schedule/fairness.hpp"

#include <algorithm>

namespace schedule {
namespace {

constexpr int fair_rounds = 2;
/// Request times are rounded, and timers late, which must not cost a whole request.
constexpr double tolerance = 0.1;

}  // namespace

Time fair_wait(Time round, std::optional<Time> own_deadline) {
  const Time twice = fair_rounds * round;
  return std::max(twice, own_deadline.value_or(twice) - twice);
}

double share_of_hurried(const TaskTable& table, TaskIndex task, Time deadline) {
  const Time cost = table.cycle_time(task);
  return to_seconds(cost) / to_seconds(std::max(deadline - table.lead_time() - cost, cost));
}

double Fairness::find_turns(std::span<Candidate> candidates, double slowdown) {
  const Time round = from_seconds(to_seconds(table_.round_time()) * slowdown);
  double hurried = 0;
  turns_.clear();
  for (Candidate& candidate : candidates) {
    const TaskState& state = table_[candidate.task];
    const Time wait =
        fair_wait(round, state.has_own_deadline ? std::optional(state.deadline) : std::nullopt);
    if (state.is_new || state.is_failing() || (state.is_covered && !state.has_own_deadline)) {
      continue;
    }
    if (state.deadline < wait) {
      hurried += share_of_hurried(table_, candidate.task, state.deadline);
    } else {
      // A deadline just past the wait makes it overdue first, which must not take another's turn.
      const Time overdue_at = state.due() - table_.lead_time() - table_.cycle_time(candidate.task);
      turns_.push_back({std::min(state.asked + wait, overdue_at), &candidate});
    }
  }
  share_out_common_channels(fair_wait(round, std::nullopt));
  return hurried;
}

/// Round-robin reads a channel once for each task that needs it.
void Fairness::share_out_common_channels(Time wait) {
  std::ranges::fill(earliest_turns_, nullptr);
  for (Turn& turn : turns_) {
    const TaskState& state = table_[turn.candidate->task];
    for (const ChannelIndex channel : state.options.front()) {
      if (table_.uses_of(channel) > 1 && !state.has_own_deadline) {
        earliest_turns_.resize(std::max(earliest_turns_.size(), channel + 1));
        Turn*& earliest = earliest_turns_[channel];
        earliest = earliest == nullptr || turn.due < earliest->due ? &turn : earliest;
      }
    }
  }
  for (ChannelIndex channel = 0; channel < earliest_turns_.size(); ++channel) {
    if (Turn* earliest = earliest_turns_[channel]) {
      const auto uses = static_cast<Time::rep>(table_.uses_of(channel));
      earliest->due = std::min(earliest->due, table_.asked_at(channel) + wait / uses);
    }
  }
}

// Plays through the turns from the next cycle on. If that is too late for one, it is neglected now,
// and so are all before it.
void Fairness::mark_neglected(std::span<Candidate> candidates, PollingPolicy::Timing timing) {
  const double hurried = std::min(find_turns(candidates, timing.slowdown), most_hurried_share);
  std::ranges::sort(turns_, {},
                    [](const Turn& turn) { return std::pair(turn.due, turn.candidate->task); });
  const double request = to_seconds(bandwidth_.request_time);
  // A task with a short deadline can also come just before the first turn.
  const double slack = hurried > 0 ? request : -tolerance * request;

  Time elapsed = table_.longest_cycle();
  std::size_t neglected = 0;
  dry_run_.clear();
  for (std::size_t position = 0; position < turns_.size(); ++position) {
    const TaskIndex task = turns_[position].candidate->task;
    if (!dry_run_.add(table_.best_option(task, dry_run_))) {
      elapsed += dry_run_.cycle_time();
      dry_run_.clear();
      dry_run_.add(table_.best_option(task, dry_run_));
    }
    const double begins_after = (to_seconds(elapsed) / (1 - hurried) + slack) * timing.slowdown;
    neglected =
        begins_after > to_seconds(turns_[position].due - timing.now) ? position + 1 : neglected;
  }
  for (const auto& [due, candidate] : std::span(turns_).first(neglected)) {
    if (candidate->urgency > Urgency::neglected) {
      *candidate = {candidate->task, Urgency::neglected, -to_seconds(due)};
    }
  }
}

}  // namespace schedule
