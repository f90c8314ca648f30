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

Ranking::Ranking(Policy policy, const Roster& roster, const Supply& supply,
                 const Bandwidth& bandwidth, const Margin* margin)
    : policy_(policy),
      roster_(roster),
      bandwidth_(bandwidth),
      margin_(margin),
      rehearsal_(supply, bandwidth) {}

std::span<const Claim> Ranking::rank(Time now, double slowdown) {
  claims_.clear();
  for (const TaskIndex task : roster_.available()) {
    claims_.push_back(claim_of(task, now, slowdown));
  }
  mark_overdue(now, slowdown);
  std::ranges::sort(claims_, {}, [&](const Claim& claim) {
    const Standing& standing = roster_[claim.task];
    return std::tuple(claim.ground, -claim.score, standing.turn, standing.sequence);
  });
  return claims_;
}

Claim Ranking::claim_of(TaskIndex task, Time now, double slowdown) const {
  const Standing& standing = roster_[task];
  if (standing.is_new) {
    return {task, Ground::first_reading};
  }
  if (standing.is_ailing()) {
    return {task, Ground::leftover};
  }
  switch (policy_) {
    case Policy::margin:
      return margin_claim(task, now, slowdown);
    case Policy::priority:
    case Policy::deadline_priority:
      return {task, Ground::policy, static_cast<double>(standing.priority)};
    case Policy::deadline:
      return {task, Ground::policy, -to_seconds(standing.due())};
    case Policy::round_robin:
    case Policy::fixed:
      break;
  }
  return {task, Ground::policy};
}

Claim Ranking::margin_claim(TaskIndex task, Time now, double slowdown) const {
  const Standing& standing = roster_[task];
  const double age = to_seconds(now - standing.asked);
  if (const auto steady = margin_->steady_period(task)) {
    const double period =
        std::max(to_seconds(*steady), to_seconds(roster_.round_time()) * slowdown);
    const double half_a_cycle = to_seconds(bandwidth_.cycle_time(1)) * slowdown / 2;
    if (age + half_a_cycle >= period) {
      return {task, Ground::steady, age / period};
    }
  }
  // The delay that a reading is expected to save, for each channel that it takes.
  const double saving = margin_->chance(task) * age * weight_of(standing.priority);
  return {task, Ground::policy, saving / static_cast<double>(standing.options.front().size())};
}

// Rehearses earliest-deadline-first from the next cycle on. If that is too late for a task, it is
// overdue now, and so are all before it.
void Ranking::mark_overdue(Time now, double slowdown) {
  by_deadline_.clear();
  std::size_t most_requests = 1;
  for (Claim& claim : claims_) {
    const Standing& standing = roster_[claim.task];
    most_requests = std::max(most_requests, standing.requests);
    if (standing.is_new || standing.is_ailing() || keeps_deadline(policy_, standing.priority)) {
      by_deadline_.push_back(&claim);
    }
  }
  std::ranges::sort(by_deadline_, {}, [&](const Claim* claim) {
    const Standing& standing = roster_[claim->task];
    return std::tuple(!standing.is_new, standing.due(), standing.sequence);
  });

  // This cycle, and one request that the link may need for itself.
  Time elapsed = bandwidth_.cycle_time(most_requests) + bandwidth_.request_time;
  std::size_t overdue = 0;
  rehearsal_.clear();
  for (std::size_t position = 0; position < by_deadline_.size(); ++position) {
    const TaskIndex task = by_deadline_[position]->task;
    if (!rehearsal_.add(roster_.best_option(task, rehearsal_))) {
      elapsed += bandwidth_.cycle_time(rehearsal_.request_count());
      rehearsal_.clear();
      rehearsal_.add(roster_.best_option(task, rehearsal_));
    }
    const Time served_after = elapsed + bandwidth_.cycle_time(rehearsal_.request_count());
    if (!roster_[task].is_new &&
        to_seconds(served_after) * slowdown > to_seconds(roster_[task].due() - now)) {
      overdue = position + 1;
    }
  }
  for (Claim* claim : std::span(by_deadline_).first(overdue)) {
    if (claim->ground != Ground::first_reading) {
      *claim = {claim->task, Ground::overdue, -to_seconds(roster_[claim->task].due())};
    }
  }
}

}  // namespace schedule
