#include "core/schedule/ranking.hpp"

#include <algorithm>
#include <tuple>

namespace schedule {
std::span<const Candidate> Ranking::rank(PollingPolicy::Timing timing) {
  candidates_.clear();
  for (const TaskIndex task : table_.available()) {
    const TaskState& state = table_[task];
    if (state.is_new || state.is_failing()) {
      // The first round sets the order of the next ones, so it goes group by group.
      const double score = policy_.is_fair() ? -to_seconds(table_.change_time(task)) : 0;
      candidates_.push_back(
          {task, state.is_new ? Urgency::first_reading : Urgency::leftover, score});
    } else {
      candidates_.push_back(policy_.rank(task, state, timing));
    }
  }
  mark_overdue(timing.now, timing.slowdown);
  if (policy_.is_fair()) {
    fairness_.mark_neglected(candidates_, timing);
  }
  std::ranges::sort(candidates_, {}, [&](const Candidate& candidate) {
    const TaskState& state = table_[candidate.task];
    return std::tuple(candidate.urgency, -candidate.score, state.turn, state.sequence);
  });
  return candidates_;
}

// Plays through earliest-deadline-first from the next cycle on. If that is too late for a task, it
// is overdue now, and so are all before it.
void Ranking::mark_overdue(Time now, double slowdown) {
  by_deadline_.clear();
  for (Candidate& candidate : candidates_) {
    const TaskState& state = table_[candidate.task];
    if (state.is_new || state.is_failing() || policy_.keeps_deadline(state.priority)) {
      by_deadline_.push_back(&candidate);
    }
  }
  std::ranges::sort(by_deadline_, {}, [&](const Candidate* candidate) {
    const TaskState& state = table_[candidate->task];
    return std::tuple(!state.is_new, state.due(), state.sequence);
  });

  Time elapsed = table_.lead_time();
  std::size_t overdue = 0;
  dry_run_.clear();
  for (std::size_t position = 0; position < by_deadline_.size(); ++position) {
    const TaskIndex task = by_deadline_[position]->task;
    if (!dry_run_.add(table_.best_option(task, dry_run_))) {
      elapsed += dry_run_.cycle_time();
      dry_run_.clear();
      dry_run_.add(table_.best_option(task, dry_run_));
    }
    const Time served_after = elapsed + dry_run_.cycle_time();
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
