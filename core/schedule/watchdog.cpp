#include "core/schedule/watchdog.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include <fmt/core.h>

namespace schedule {
namespace {

/// Fewer can be one timeout or a read of trouble codes, which is no overload.
constexpr int breaches_to_report = 3;
/// Below this, lateness is the jitter of an ordinary link.
constexpr double noticeable_slowdown = 1.2;
/// The slowdown is an average over about this many cycles.
constexpr double cycles_averaged = 8;
/// One stall counts as no more than this many times the slowdown so far.
constexpr double largest_jump = 3;

}  // namespace

Watchdog::Watchdog(const PollingPolicy& policy, std::string_view policy_name,
                   const PollingPolicy::Context& context)
    : plan_(context.plan),
      policy_(policy),
      policy_name_(policy_name),
      table_(context.table),
      bandwidth_(context.bandwidth),
      starved_(plan_.tasks.size()),
      starved_tasks_(plan_.spec.inputs.size()) {}

void Watchdog::cycle_began(Time now, Time planned) {
  if (cycle_start_) {
    const double ratio = to_seconds(now - *cycle_start_) / to_seconds(planned_);
    slowdown_ += (std::min(ratio, largest_jump * slowdown()) - slowdown_) / cycles_averaged;
  }
  cycle_start_ = now;
  planned_ = planned;
}

void Watchdog::cycle_ended(Time now, std::size_t channel_count) {
  if (now >= overload_ends_) {
    breaches_ = 0;
  }
  for (const TaskIndex task : table_.available()) {
    if (auto detail = broken_promise(task)) {
      count_breach(now, std::move(*detail), 2 * *table_[task].gap);
      break;
    }
  }
  if (auto detail = broken_bandwidth(channel_count)) {
    count_breach(now, std::move(*detail), 2 * std::max(planned_, table_.round_time()));
  }
  // Only now, since this very cycle may have been late.
  if (now >= overload_ends_ && std::exchange(overloaded_, false)) {
    notices_.push_back({Notice::Kind::relieved, "the link keeps up with the rules again"});
  }
  for (const TaskIndex task : table_.available()) {
    watch_starvation(task, now);
  }
}

std::optional<std::string> Watchdog::broken_promise(TaskIndex task) const {
  const TaskState& state = table_[task];
  // A channel's period is a wish, and no promise.
  const Time promised =
      state.has_own_deadline ? state.deadline : std::max(state.deadline, default_max_age);
  if (!state.gap || *state.gap <= promised) {
    return std::nullopt;
  }
  if (!policy_.keeps_deadline(state.priority) && slowdown_ < noticeable_slowdown) {
    return std::nullopt;
  }
  return fmt::format("{} was read after {:.3g} s, past its deadline of {:g} s",
                     plan_.tasks[task].name, to_seconds(*state.gap), to_seconds(state.deadline));
}

std::optional<std::string> Watchdog::broken_bandwidth(std::size_t channel_count) const {
  if (policy_.reads_everything()) {
    return std::nullopt;
  }
  if (channel_count > bandwidth_.channels) {
    return fmt::format("a rule needs {} inputs in one event, above the bound of {}", channel_count,
                       bandwidth_.channels);
  }
  const double period = to_seconds(planned_) * slowdown();
  if (plan_.period && period > to_seconds(*plan_.period) * noticeable_slowdown) {
    return fmt::format("events come at {:.3g} Hz, not at the frequency of {:.3g} Hz", 1 / period,
                       1 / to_seconds(*plan_.period));
  }
  return std::nullopt;
}

void Watchdog::count_breach(Time now, std::string detail, Time remember_for) {
  overload_ends_ = std::max(overload_ends_, now + std::max(remember_for, default_max_age));
  if (overloaded_ || ++breaches_ < breaches_to_report) {
    return;
  }
  overloaded_ = true;
  const double budget = 1 / to_seconds(bandwidth_.request_time);
  detail += slowdown_ < noticeable_slowdown
                ? fmt::format("; `obdmon check` tells what a budget of {:.3g} can keep", budget)
                : fmt::format("; the link is slower than the budget of {:.3g} requests/s", budget);
  notices_.push_back({Notice::Kind::overloaded, std::move(detail)});
}

void Watchdog::watch_starvation(TaskIndex task, Time now) {
  const TaskState& state = table_[task];
  const Time limit = std::max(state.deadline, default_max_age);
  // A failing channel is the link's to report.
  const bool passed_over = !state.is_new && !state.is_failing() && now - state.turn > limit;
  const bool starved = starved_[task] ? !state.gap : passed_over;
  if (starved == starved_[task]) {
    return;
  }
  starved_[task] = starved;

  std::set<lola::InputId> inputs;
  for (const lola::Pacing::Conjunction& alternative : plan_.tasks[task].pacing.alternatives) {
    inputs.insert(alternative.begin(), alternative.end());
  }
  std::erase_if(inputs, [&](lola::InputId input) { return !table_.is_polled(input); });
  for (const lola::InputId input : inputs) {
    int& count = starved_tasks_[index(input)];
    count += starved ? 1 : -1;
    if (starved && count == 1) {
      notices_.push_back({Notice::Kind::starved,
                          fmt::format("the {} policy has had no room for {} in {:g} s",
                                      policy_name_, plan_.tasks[task].name, to_seconds(limit)),
                          input});
    }
  }
}

}  // namespace schedule
