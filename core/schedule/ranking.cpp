#include "core/schedule/ranking.hpp"

#include <algorithm>
#include <tuple>

namespace schedule {
namespace {

/// Under `margin`, a task without a priority counts as `medium`.
constexpr double usual_priority = 5;
/// Priority 0 weighs half as much as `low`, rather than nothing.
constexpr double least_priority = 0.5;

double weight_of(int priority) {
  return priority == no_priority ? 1 : std::max<double>(priority, least_priority) / usual_priority;
}

}  // namespace

bool keeps_deadline(Policy policy, int priority) {
  switch (policy) {
    case Policy::margin:
    case Policy::deadline:
    case Policy::deadline_priority:
      return true;
    case Policy::priority:
      // The paper leaves a task without a priority free to be served at any time.
      return priority == no_priority;
    case Policy::round_robin:
    case Policy::fixed:
      return false;
  }
  return false;
}

Ranking::Ranking(Policy policy, const TaskTable& table, const Supply& supply,
                 const Bandwidth& bandwidth, const Margin* margin)
    : policy_(policy),
      table_(table),
      bandwidth_(bandwidth),
      margin_(margin),
      dry_run_(supply, bandwidth) {}

std::span<const Candidate> Ranking::rank(Time now, double slowdown) {
  candidates_.clear();
  for (const TaskIndex task : table_.available()) {
    candidates_.push_back(candidate_of(task, now, slowdown));
  }
  mark_overdue(now, slowdown);
  std::ranges::sort(candidates_, {}, [&](const Candidate& candidate) {
    const TaskState& state = table_[candidate.task];
    return std::tuple(candidate.urgency, -candidate.score, state.turn, state.sequence);
  });
  return candidates_;
}

Candidate Ranking::candidate_of(TaskIndex task, Time now, double slowdown) const {
  const TaskState& state = table_[task];
  if (state.is_new) {
    return {task, Urgency::first_reading};
  }
  if (state.is_failing()) {
    return {task, Urgency::leftover};
  }
  switch (policy_) {
    case Policy::margin:
      return margin_candidate(task, now, slowdown);
    case Policy::priority:
    case Policy::deadline_priority:
      return {task, Urgency::policy, static_cast<double>(state.priority)};
    case Policy::deadline:
      return {task, Urgency::policy, -to_seconds(state.due())};
    case Policy::round_robin:
    case Policy::fixed:
      break;
  }
  return {task, Urgency::policy};
}

Candidate Ranking::margin_candidate(TaskIndex task, Time now, double slowdown) const {
  const TaskState& state = table_[task];
  const double age = to_seconds(now - state.asked);
  if (const auto steady = margin_->steady_period(task)) {
    const double period = std::max(to_seconds(*steady), to_seconds(table_.round_time()) * slowdown);
    const double half_a_cycle = to_seconds(bandwidth_.cycle_time(1)) * slowdown / 2;
    if (age + half_a_cycle >= period) {
      return {task, Urgency::steady, age / period};
    }
  }
  // The delay that a reading is expected to save, for each channel that it takes.
  const double saving = margin_->chance(task) * age * weight_of(state.priority);
  return {task, Urgency::policy, saving / static_cast<double>(state.options.front().size())};
}

// Rehearses earliest-deadline-first from the next cycle on. If that is too late for a task, it is
// overdue now, and so are all before it.
void Ranking::mark_overdue(Time now, double slowdown) {
  by_deadline_.clear();
  std::size_t most_requests = 1;
  for (Candidate& candidate : candidates_) {
    const TaskState& state = table_[candidate.task];
    most_requests = std::max(most_requests, state.requests);
    if (state.is_new || state.is_failing() || keeps_deadline(policy_, state.priority)) {
      by_deadline_.push_back(&candidate);
    }
  }
  std::ranges::sort(by_deadline_, {}, [&](const Candidate* candidate) {
    const TaskState& state = table_[candidate->task];
    return std::tuple(!state.is_new, state.due(), state.sequence);
  });

  // This cycle, and one request that the link may need for itself.
  Time elapsed = bandwidth_.cycle_time(most_requests) + bandwidth_.request_time;
  std::size_t overdue = 0;
  dry_run_.clear();
  for (std::size_t position = 0; position < by_deadline_.size(); ++position) {
    const TaskIndex task = by_deadline_[position]->task;
    if (!dry_run_.add(table_.best_option(task, dry_run_))) {
      elapsed += bandwidth_.cycle_time(dry_run_.request_count());
      dry_run_.clear();
      dry_run_.add(table_.best_option(task, dry_run_));
    }
    const Time served_after = elapsed + bandwidth_.cycle_time(dry_run_.request_count());
    if (!table_[task].is_new &&
        to_seconds(served_after) * slowdown > to_seconds(table_[task].due() - now)) {
      overdue = position + 1;
    }
  }
  for (Candidate* candidate : std::span(by_deadline_).first(overdue)) {
    if (candidate->urgency != Urgency::first_reading) {
      *candidate = {candidate->task, Urgency::overdue, -to_seconds(table_[candidate->task].due())};
    }
  }
}

}  // namespace schedule
