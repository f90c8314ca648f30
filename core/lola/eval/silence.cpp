#include "core/lola/eval/silence.hpp"

#include <algorithm>
#include <functional>
#include <string>

#include "core/lola/analysis/reads.hpp"

namespace lola::eval {
namespace {

bool reads_now_at_deadlines(const Spec& spec, const Output& output) {
  return std::ranges::any_of(parts_of(output), [&](const Part& part) {
    return pacing_of(output, part).is_periodic() && reads_now(spec, part);
  });
}

/// A discrete window's samples bear the true time, so the skipped time would count as a gap.
bool integrates_deadlines(const Window& window) {
  return window.kind == WindowKind::discrete && window.aggregator.kind == Aggregation::integral &&
         window.pacing.is_periodic();
}

bool would_notice_a_skip(const Spec& spec) {
  return std::ranges::any_of(spec.windows, integrates_deadlines) ||
         std::ranges::any_of(spec.outputs, [&](const Output& output) {
           return reads_now_at_deadlines(spec, output);
         });
}

Time settling_time(const Spec& spec, Time period) {
  Time time{};
  std::int64_t periods = 1;
  for (const Window& window : spec.windows) {
    const bool is_sliding = window.kind == WindowKind::sliding;
    time = later_by(time, is_sliding ? window.duration.nanoseconds() : Time());
    periods += is_sliding ? 1 : window.size;
  }
  for (const Output& output : spec.outputs) {
    periods += output.memory;
  }
  return periods > end_of_time / period ? end_of_time : later_by(time, periods * period);
}

void append(const StreamState& stream, const Record& record, std::vector<Slot>& slots) {
  slots.push_back(Slot::of(record.has_value()));
  for (std::size_t i = 0; i < stream.shape().size(); ++i) {
    const Cell& cell = record.value[i];
    const bool is_text = stream.shape()[i] == CellKind::text;
    slots.push_back(is_text ? Slot::of(std::hash<std::string>{}(cell.text())) : cell.slot);
  }
}

}  // namespace

Silence::Silence(const Spec& spec, const MonitorOptions& options, State& state) : state_(state) {
  if (!options.report_values && !would_notice_a_skip(spec)) {
    period_ = state.clocks.common_period();
  }
  if (period_) {
    settling_ = settling_time(spec, *period_);
  }
}

Time Silence::watch(Time left) {
  const Time now = state_.cycle.clock_time;
  if (!watched_since_) {
    if (left / 2 > settling_) {
      watched_since_ = now;
      snapshot(watched_);
    }
    return {};
  }
  snapshot(latest_);
  if (latest_ != watched_) {
    watched_since_.reset();
    next_watch_ = 2 * deadlines_;
    return {};
  }
  if (now - *watched_since_ < settling_) {
    return {};
  }
  watched_since_.reset();
  return left - left % *period_;
}

void Silence::snapshot(std::vector<Slot>& slots) const {
  slots = {Slot::of(state_.cycle.occurrences)};
  for (StreamState& stream : state_.streams) {
    append(stream, stream.own_record(), slots);
    if (const Instances* instances = stream.instances()) {
      for (const Record* record : instances->live()) {
        append(stream, *record, slots);
      }
    }
  }
}

}  // namespace lola::eval
