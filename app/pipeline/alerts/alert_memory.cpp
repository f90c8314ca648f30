// What an AlertEngine takes over from an earlier run or an earlier program, and leaves to the next.

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "app/pipeline/alerts/alert_engine.hpp"

namespace app {
namespace {

/// In a snapshot, a stream that does not persist goes by this, its fingerprint and its name.
constexpr char snapshot_prefix = '=';
/// A snapshot must fit into one row of a recording.
constexpr std::size_t most_in_snapshot = 5000;

}  // namespace

void AlertEngine::restore(const Memory& memory) {
  inherited_.streams = memory.streams;
  for (const std::string& problem : persisted_.restore(memory.streams, monitor_)) {
    options_.warn(problem);
  }
  restore_snapshot(memory.streams);
  for (const Memory::OpenAlert& alert : memory.alerts) {
    restore(alert);
  }
}

void AlertEngine::take_over(AlertEngine& earlier) {
  const lola::Fingerprints before = earlier.fingerprints();
  const lola::Fingerprints own = fingerprints();
  const auto carried = monitor_.take_over(earlier.monitor_, before, own);
  for (const lola::InputId input : program_.spec().input_ids()) {
    const auto same = std::ranges::find(before.inputs, own.inputs[lola::index(input)]);
    if (same != before.inputs.end()) {
      const auto position = static_cast<std::size_t>(same - before.inputs.begin());
      arrivals_.take_over(input, earlier.arrivals_, lola::id_at<lola::InputId>(position));
    }
  }
  for (std::size_t trigger = 0; trigger < episodes_.size(); ++trigger) {
    const std::optional<lola::OutputId> same = carried[lola::index(rules_.spec.triggers[trigger])];
    const auto position = same ? earlier.program_.spec()[*same].trigger : std::nullopt;
    if (position && earlier.rules_.triggers[*position].name == rules_.triggers[trigger].name) {
      episodes_[trigger] = std::exchange(earlier.episodes_[*position], {});
    }
  }

  inherited_ = std::move(earlier.inherited_);
  inherited_.update_streams(earlier.persisted());
  const auto is_carried = [&](lola::StreamId stream) {
    const auto* output = std::get_if<lola::OutputId>(&stream);
    return output != nullptr ? carried[lola::index(*output)].has_value()
                             : monitor_.latest(stream).has_value();
  };
  for (const std::string& problem : persisted_.restore(inherited_.streams, monitor_, is_carried)) {
    options_.warn(problem);
  }
  for (const Memory::OpenAlert& alert : earlier.open_alerts()) {
    restore(alert);
  }
}

lola::Fingerprints AlertEngine::fingerprints() const {
  std::vector<std::string> identities;
  for (const lola::Input& input : program_.spec().inputs) {
    identities.push_back(input.name);
  }
  for (const SignalId id : program_.wanted.ids()) {
    const WantedSignal& wanted = program_.wanted[id];
    if (const auto input = program_.inputs[lola::index(id)]; input && wanted.signal != nullptr) {
      identities[lola::index(*input)] +=
          ' ' + wanted.signal->name + ' ' + wanted.assumed_unit.symbol();
    }
  }
  return lola::fingerprints_of(program_.spec(), identities);
}

std::map<std::string, lola::StreamId> AlertEngine::streams_of_snapshot() const {
  const lola::Fingerprints prints = fingerprints();
  std::map<std::string, lola::StreamId> streams;
  const auto add = [&](lola::StreamId stream, std::uint64_t print) {
    const lola::Stream& declared = rules_.spec.stream(stream);
    if (declared.persist_key.empty() && streams.size() < most_in_snapshot) {
      streams.emplace(fmt::format("{}{:016x} {}", snapshot_prefix, print, declared.name), stream);
    }
  };
  for (const lola::InputId input : rules_.spec.input_ids()) {
    add(input, prints.inputs[lola::index(input)]);
  }
  for (const lola::OutputId id : rules_.spec.output_ids()) {
    if (const lola::Output& output = rules_.spec[id];
        !output.trigger && !output.spawn && !output.close) {
      add(id, prints.outputs[lola::index(id)]);
    }
  }
  return streams;
}

Memory AlertEngine::snapshot() const {
  Memory memory{.streams = persisted(), .alerts = open_alerts()};
  for (const auto& [key, stream] : streams_of_snapshot()) {
    if (std::optional<Value> value = monitor_.latest(stream)) {
      memory.streams.push_back(
          {key, to_string(rules_.spec.stream(stream).type), std::move(*value)});
    }
  }
  return memory;
}

void AlertEngine::restore_snapshot(std::span<const Memory::Stream> kept) {
  if (kept.empty() || !kept.back().key.starts_with(snapshot_prefix)) {
    return;
  }
  const std::map<std::string, lola::StreamId> streams = streams_of_snapshot();
  for (const Memory::Stream& one : kept) {
    const auto stream = streams.find(one.key);
    if (stream != streams.end() && fits(one.value, rules_.spec.stream(stream->second).type)) {
      monitor_.restore(stream->second, one.value);
    }
  }
}

void AlertEngine::withdraw_own_alerts(Time now) {
  for (std::size_t trigger = 0; trigger < episodes_.size(); ++trigger) {
    for (auto next = episodes_[trigger].begin(); next != episodes_[trigger].end();) {
      if (const auto episode = next++; !episode->second.is_restored) {
        clear(now, trigger, episode);
      }
    }
  }
}

void AlertEngine::restore(const Memory::OpenAlert& alert) {
  const std::optional<std::size_t> trigger = trigger_that_can_clear(alert);
  if (!trigger) {
    ++findings_.cleared;
    publish(start_, Alert{.envelope = {.vehicle = alert.vehicle},
                          .state = AlertState::cleared,
                          .rule = alert.rule,
                          .message = alert.message,
                          .severity = alert.severity,
                          .params = alert.params,
                          .duration = alert.age});
    return;
  }
  episodes_[*trigger][{}] = {.raised = start_ - alert.age,
                             .last_fired = start_,
                             .message = alert.message,
                             .vehicle = alert.vehicle,
                             .is_restored = true};
  monitor_.watch_lapses(*trigger);
  // The windows are empty and the timers at zero, which is missing data like any other.
  for (const lola::InputId input : evidence(*trigger).inputs) {
    arrivals_.await(input, start_);
  }
  if (const std::optional<lola::OutputId> refutation = trigger_at(*trigger).refutation) {
    for (const lola::OutputId behind : lola::outputs_behind(rules_.spec, *refutation)) {
      if (rules_.spec[behind].helper == lola::HelperKind::unrefuted) {
        monitor_.restore(behind, {true});
      }
    }
  }
}

std::optional<std::size_t> AlertEngine::trigger_that_can_clear(
    const Memory::OpenAlert& alert) const {
  const auto rule = std::ranges::find(rules_.triggers, alert.rule, &Rule::name);
  if (rule == rules_.triggers.end() || !alert.params.empty()) {
    return std::nullopt;
  }
  const auto position = static_cast<std::size_t>(rule - rules_.triggers.begin());
  const lola::Output& trigger = trigger_at(position);
  // A rule without a name is known by its place, where another may stand now.
  const auto* message = rules_.spec[trigger.clauses.front().with].as<lola::expr::Literal>();
  const bool is_another = rule->name == trigger.name && trigger.clauses.size() == 1 &&
                          message != nullptr && message->value != lola::Value{alert.message};
  // Instances are not carried over, so nothing would ever clear their alerts.
  return trigger.spawn || is_another ? std::nullopt : std::optional(position);
}

std::vector<Memory::OpenAlert> AlertEngine::open_alerts() const {
  std::vector<Memory::OpenAlert> alerts;
  for (std::size_t trigger = 0; trigger < episodes_.size(); ++trigger) {
    for (const auto& episode : episodes_[trigger]) {
      const Alert alert = alert_of(trigger, episode, AlertState::raised);
      alerts.push_back({alert.rule, alert.message, alert.severity, alert.params,
                        monitor_.now() - episode.second.raised, episode.second.vehicle});
    }
  }
  return alerts;
}

}  // namespace app
