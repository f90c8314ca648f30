#include "app/pipeline/alerts/alert_engine.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "app/pipeline/alerts/printable.hpp"
#include "core/lola/analysis/reads.hpp"

namespace app {
namespace {

bool is_periodic(const lola::Output& trigger) {
  return trigger.clauses.front().pacing.is_periodic();
}

bool has_deadlines(const lola::Output& output) {
  return std::ranges::any_of(lola::parts_of(output), [&](const lola::Part& part) {
    return lola::pacing_of(output, part).is_periodic();
  });
}

}  // namespace

std::uint64_t Findings::total_raised() const {
  std::uint64_t total = 0;
  for (const auto& [rule, count] : raised) {
    total += count;
  }
  return total;
}

AlertEngine::AlertEngine(const Program& program, Sink& sink, Findings& findings,
                         const LatestPosition& position, const AlertOptions& options, Time start)
    : program_(program),
      rules_(program.rules),
      sink_(sink),
      findings_(findings),
      position_(position),
      options_(options),
      wanted_(sink.wanted()),
      start_(start),
      monitor_(program.spec(), {.instance_cap = options_.instance_cap,
                                .report_values = wanted_.contains(RecordKind::value),
                                .start = start}),
      has_deadlines_(std::ranges::any_of(program.spec().outputs, has_deadlines)),
      has_periodic_rule_(std::ranges::any_of(
          rules_.spec.triggers, [&](lola::OutputId id) { return is_periodic(rules_.spec[id]); })),
      arrivals_(program.spec().inputs.size()),
      persisted_(rules_),
      episodes_(rules_.triggers.size()),
      evidence_(rules_.triggers.size()) {}

Alert AlertEngine::alert_of(std::size_t trigger, const Episodes::value_type& episode,
                            AlertState state) const {
  const Rule& rule = rules_.triggers[trigger];
  return {.envelope = {.vehicle = episode.second.vehicle},
          .state = state,
          .rule = rule.name,
          .message = episode.second.message,
          .severity = rule.severity,
          .advice = rule.advice,
          .params = to_params(episode.first, trigger_at(trigger))};
}

void AlertEngine::fired(lola::Time time, std::size_t trigger, lola::Params params,
                        std::string_view message) {
  if (wanted_.contains(RecordKind::trigger)) {
    publish(time, Firing{trigger, std::string(message), to_params(params, trigger_at(trigger))});
  }
  Episodes& open = episodes_[trigger];
  auto episode = params.empty() ? open.begin() : open.find(params);
  if (episode == open.end()) {
    const Episode started{.raised = time, .message = std::string(message), .vehicle = vehicle_};
    episode = open.emplace(std::vector(params.begin(), params.end()), started).first;
    ++findings_.raised[rules_.triggers[trigger].name];
    announce(time, trigger, *episode, AlertState::raised);
  }
  episode->second.last_fired = time;
  episode->second.ceased.reset();
}

bool AlertEngine::ceased(lola::Time time, std::size_t trigger, lola::Params params) {
  const auto found = episodes_[trigger].find(params);
  if (found == episodes_[trigger].end()) {
    return false;
  }
  Episode& episode = found->second;
  if (lacks_data(time, trigger, episode)) {
    return true;
  }
  episode.ceased = episode.ceased.value_or(time);
  if (time - *episode.ceased < rules_.triggers[trigger].clear_after) {
    return true;
  }
  clear(time, trigger, found);
  return false;
}

void AlertEngine::closed(lola::Time time, std::size_t trigger, lola::Params params) {
  if (const auto found = episodes_[trigger].find(params); found != episodes_[trigger].end()) {
    clear(time, trigger, found);
  }
}

void AlertEngine::updated(lola::Time time, lola::StreamId stream, lola::Params params,
                          const lola::Value& value) {
  const auto* output = std::get_if<lola::OutputId>(&stream);
  if (output != nullptr
          ? is_helper(*output)
          : lola::index(std::get<lola::InputId>(stream)) >= rules_.spec.inputs.size()) {
    return;
  }
  const lola::Stream& declared = rules_.spec.stream(stream);
  Update update{declared.name, printable(value, declared.type)};
  if (output != nullptr) {
    update.params = to_params(params, rules_.spec[*output]);
  }
  publish(time, std::move(update));
}

void AlertEngine::undefined(lola::Time time, lola::OutputId output) {
  if (is_helper(output)) {
    return;
  }
  const lola::Output& stream = rules_.spec[output];
  options_.on_undefined(time, stream.name);
  if (findings_.undefined[stream.name]++ == 0) {
    options_.warn(fmt::format(
        "{}: `{}` has no value at {:.3f} s, as after 0/0 or sqrt(-1); further cases are counted",
        lola::place(stream.span, rules_.spec.sources), stream.name, base::to_seconds(time)));
  }
}

void AlertEngine::cap_reached(lola::Time time, lola::OutputId output) {
  if (is_helper(output)) {
    return;
  }
  const std::string& stream = rules_.spec[output].name;
  if (findings_.refused_instances[stream]++ == 0) {
    const std::string detail =
        fmt::format("`{}` has {} instances and gets no more until one closes; see --max-instances",
                    stream, options_.instance_cap);
    options_.warn(detail);
    publish(time, Status::degraded(detail));
  }
}

void AlertEngine::clear(lola::Time time, std::size_t trigger, Episodes::iterator episode) {
  ++findings_.cleared;
  announce(time, trigger, *episode, AlertState::cleared);
  episodes_[trigger].erase(episode);
}

void AlertEngine::announce(lola::Time time, std::size_t trigger,
                           const Episodes::value_type& episode, AlertState state) {
  if (!wanted_.contains(RecordKind::alert)) {
    return;
  }
  Alert alert = alert_of(trigger, episode, state);
  for (const lola::InputId input : evidence(trigger).inputs) {
    if (const std::optional<lola::Value> value = monitor_.latest(input)) {
      alert.values.push_back({rules_.spec[input].name, printable(*value, rules_.spec[input].type)});
    }
  }
  if (state == AlertState::cleared) {
    alert.duration = time - episode.second.raised;
  }
  if (const std::optional<PositionReport> report = position_.at(time)) {
    alert.position = report->position;
  }
  publish(time, std::move(alert));
}

/// A periodic rule goes on being evaluated while its windows run empty and its values grow old.
bool AlertEngine::lacks_data(lola::Time time, std::size_t trigger, const Episode& episode) {
  if (!is_periodic(trigger_at(trigger))) {
    return false;
  }
  const auto has_dried_up = [&](lola::InputId input) {
    return arrivals_.has_dried_up(input, episode.last_fired, time);
  };
  const Evidence& behind = evidence(trigger);
  return std::ranges::any_of(behind.windowed, has_dried_up) ||
         (!behind.inputs.empty() && std::ranges::all_of(behind.inputs, has_dried_up));
}

const Evidence& AlertEngine::evidence(std::size_t trigger) {
  std::optional<Evidence>& known = evidence_[trigger];
  if (!known) {
    known = evidence_for(rules_.spec, rules_.spec.triggers[trigger]);
  }
  return *known;
}

const lola::Output& AlertEngine::trigger_at(std::size_t position) const {
  return rules_.spec[rules_.spec.triggers[position]];
}

bool AlertEngine::is_helper(lola::OutputId output) const {
  return lola::index(output) >= rules_.spec.outputs.size();
}

void AlertEngine::publish(lola::Time time, Record::Body&& body) {
  sink_.publish({time, std::move(body)});
}

}  // namespace app
