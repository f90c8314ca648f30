#include "core/schedule/policies/margin_policy.hpp"

#include <algorithm>

#include "core/schedule/fairness.hpp"

namespace schedule {

namespace {

/// What one more frame adds to a reply, in seconds: a line of text from an ELM327 at 38,400 baud.
constexpr double frame_time = 0.006;

/// Any signal, however calm, is taken to change a verdict this often a second. While no forecast
/// gives more, all are read in turn.
constexpr double jump_rate = 0.007;

/// Bandwidth is ample while this many requests serve every task.
constexpr int ample_round = 3;
/// A request is aimed one part in this many of a cycle after a firing, in case that comes late.
constexpr int firing_tolerance = 5;
/// A task without a priority counts as `medium`.
constexpr double usual_priority = 5;
/// Priority 0 weighs half as much as `low`, rather than nothing.
constexpr double least_priority = 0.5;

double weight_of(int priority) {
  return priority == no_priority ? 1 : std::max<double>(priority, least_priority) / usual_priority;
}

}  // namespace

void MarginPolicy::start(const Context& context) {
  context_.emplace(context);
  margin_.emplace(context.plan, context.supply);
}

Time MarginPolicy::begin_cycle(Timing timing, const lola::Monitor& monitor) {
  margin_->recall(monitor);
  cycle_start_ = timing.now + wait_for_firing(timing);
  margin_->assess(cycle_start_ + latency_);
  return cycle_start_ - timing.now;
}

/// A request just before a rule starts to hold is the worst of all, since the next comes a whole
/// cycle later. With bandwidth to spare, it is better to wait for that moment.
Time MarginPolicy::wait_for_firing(Timing timing) {
  const TaskTable& table = context_->table;
  const Time cycle = context_->bandwidth.request_time;
  const Time round = table.round_time();
  if (context_->plan.period || round > ample_round * cycle) {
    return Time::zero();
  }
  Time longest = cycle;
  for (const TaskIndex task : table.available()) {
    const TaskState& state = table[task];
    if (state.is_new || state.due() - timing.now < 2 * ample_round * cycle * timing.slowdown) {
      return Time::zero();
    }
    // After the wait, the last of all tasks begins within one round.
    const Time latest_start = state.asked + fair_wait(round, std::nullopt) - (round - cycle);
    longest = can_wait(state) ? longest : std::min(longest, latest_start - timing.now);
  }
  if (longest <= Time::zero()) {
    return Time::zero();
  }
  const Time sure_by = timing.now + latency_ - cycle / firing_tolerance;
  return margin_->next_firing(sure_by, sure_by + longest).value_or(sure_by) - sure_by;
}

Candidate MarginPolicy::rank(TaskIndex task, const TaskState& state, Timing timing) const {
  const double age = to_seconds(timing.now - state.asked);
  if (const auto steady = margin_->steady_period(task, !can_wait(state))) {
    const double round = to_seconds(context_->table.round_time()) * timing.slowdown;
    const double period = std::max(to_seconds(*steady), round);
    const double half_a_cycle = to_seconds(context_->bandwidth.cycle_time(1)) * timing.slowdown / 2;
    if (age + half_a_cycle >= period) {
      return {task, Urgency::steady, age / period};
    }
  }
  // The delay that a reading is expected to save, for each channel that it takes.
  const double forecast = margin_->chance(task) / static_cast<double>(state.options.front().size());
  const double saving = std::max(forecast, chance_of_jump(state)) * age * weight_of(state.priority);
  return {task, Urgency::policy, saving / relative_cost(task)};
}

double MarginPolicy::relative_cost(TaskIndex task) const {
  const TaskTable& table = context_->table;
  return to_seconds(table.cycle_time(task) + table.change_time(task)) /
         to_seconds(context_->bandwidth.cycle_time(table[task].requests));
}

bool MarginPolicy::can_wait(const TaskState& state) const {
  return state.has_own_deadline &&
         state.deadline > fair_wait(context_->table.round_time(), std::nullopt);
}

double MarginPolicy::chance_of_jump(const TaskState& state) const {
  return can_wait(state) ? 0 : jump_rate * to_seconds(cycle_start_ - state.asked);
}

/// A longer reply holds up every change that the cycle is about to reveal.
bool MarginPolicy::is_worth(const Candidate& candidate, std::size_t added_frames) const {
  return candidate.urgency < Urgency::policy || added_frames == 0 ||
         candidate.score >=
             static_cast<double>(added_frames) * frame_time * margin_->total_chance();
}

Reason MarginPolicy::explain(const Candidate& candidate) const {
  if (candidate.urgency == Urgency::steady) {
    return {.kind = Reason::Kind::steady, .rule = margin_->steady_rule(candidate.task)};
  }
  if (const double chance = margin_->chance(candidate.task);
      chance > chance_of_jump(context_->table[candidate.task])) {
    return {.kind = Reason::Kind::risk,
            .rule = margin_->likeliest_rule(candidate.task),
            .chance = chance};
  }
  return {};
}

void MarginPolicy::end_cycle(const lola::Event& event) {
  if (!event.empty()) {
    latency_ = std::max(event.time - cycle_start_, Time::zero());
  }
  margin_->observe(event, context_->table);
}

}  // namespace schedule
