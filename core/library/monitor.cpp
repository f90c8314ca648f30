#include "core/library/obdmon/monitor.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/library/values.hpp"
#include "core/lola/analysis/compile.hpp"
#include "core/lola/eval/monitor.hpp"
#include "core/schedule/scheduler.hpp"

namespace obdmon {

namespace {

/// Beyond these, the time of one transfer means nothing to the scheduler's nanoseconds.
constexpr double least_budget = 0.001;
constexpr double most_budget = 1'000'000;

schedule::Plan compile(std::string_view text, const Options& options) {
  const std::vector<lola::Source> sources{{options.name, std::string(text)}};
  lola::CompileOptions compile_options;
  for (const auto& [name, value] : options.constants) {
    compile_options.overrides.push_back({name, value});
  }
  const lola::Compilation compiled = lola::compile(sources, compile_options);
  if (!compiled.spec) {
    throw SpecError(lola::render(compiled.diagnostics, sources));
  }
  schedule::Planning planning = schedule::make_plan(*compiled.spec);
  if (!planning.plan) {
    throw SpecError(lola::render(planning.diagnostics, sources));
  }
  return std::move(*planning.plan);
}

lola::InputId input_named(const lola::Spec& spec, const std::string& name) {
  if (const std::optional<lola::InputId> input = spec.find_input(name)) {
    return *input;
  }
  throw std::invalid_argument(fmt::format("the rules have no input `{}`", name));
}

schedule::Policy policy_of(const schedule::Plan& plan, const std::string& name) {
  if (const auto policy = name.empty() ? plan.policy : schedule::find_policy(name)) {
    return *policy;
  }
  throw std::invalid_argument(fmt::format("unknown policy `{}`; use one of {}", name,
                                          fmt::join(schedule::policy_names(), ", ")));
}

/// A channel for each input that is polled.
schedule::Supply supply_of(const lola::Spec& spec, const Options& options) {
  const bool in_range = options.budget >= least_budget && options.budget <= most_budget;
  if (!in_range || options.inputs_per_transfer == 0) {
    throw std::invalid_argument(
        fmt::format("the budget must be from {} to {} transfers a second, of one input or more",
                    least_budget, most_budget));
  }
  std::set<lola::InputId> pushed;
  for (const std::string& name : options.pushed) {
    pushed.insert(input_named(spec, name));
  }
  schedule::Supply supply{.channels_per_request = options.inputs_per_transfer,
                          .budget = options.budget};
  for (const lola::InputId input : spec.input_ids()) {
    if (!spec[input].is_clock() && !pushed.contains(input)) {
      supply.channels.push_back({.feeds = {{input}}});
    }
  }
  return supply;
}

}  // namespace

class Monitor::State final : public lola::Observer {
 public:
  State(std::string_view spec, const Options& options)
      : plan(compile(spec, options)),
        supply(supply_of(plan.spec, options)),
        scheduler(plan, policy_of(plan, options.policy), supply),
        evaluator(plan.spec),
        event(plan.spec) {}

  /// Leaves the readings in `event`.
  void evaluate(Time now, const Readings& readings) {
    event.clear();
    event.time = std::max(now, evaluator.now());
    for (const auto& [name, value] : readings) {
      const lola::InputId input = input_named(plan.spec, name);
      const lola::Type& type = plan.spec[input].type;
      if (const std::optional<base::Value> fitted = imported(value, type)) {
        event.set(input, *fitted);
      } else if (value != Value()) {
        throw std::invalid_argument(fmt::format("`{}` takes a {}", name, to_string(type)));
      }
    }
    if (event.empty()) {
      evaluator.advance(now, *this);
    } else {
      evaluator.accept(event, *this);
    }
  }

  void fired(Time time, std::size_t trigger, lola::Params params,
             std::string_view message) override {
    const lola::Output& stream = plan.spec[plan.spec.triggers[trigger]];
    const lola::Tag* name = lola::find_tag(stream.tags, "name");
    Firing& firing = firings.emplace_back(
        Firing{time, name != nullptr ? name->value : stream.name, std::string(message)});
    std::ranges::transform(params, std::back_inserter(firing.parameters), exported);
  }

  void undefined(Time /*time*/, lola::OutputId output) override {
    warn(output, "has no value, as after 0/0 or sqrt(-1)");
  }

  void cap_reached(Time /*time*/, lola::OutputId output) override {
    warn(output, "gets no more instances until one closes");
  }

  const schedule::Plan plan;
  const schedule::Supply supply;
  schedule::Scheduler scheduler;
  lola::Monitor evaluator;
  lola::Event event;
  bool awaits_answer = false;
  std::vector<Firing> firings;
  /// By what they are about, so that they stay bounded if nobody takes them.
  std::map<std::string, std::string> warnings;

 private:
  void warn(lola::OutputId output, std::string_view trouble) {
    if (!plan.is_helper(output)) {
      const std::string& name = plan.spec[output].name;
      warnings[name] = fmt::format("`{}` {}", name, trouble);
    }
  }
};

Monitor::Monitor(std::string_view spec, const Options& options)
    : state_(std::make_unique<State>(spec, options)) {}
Monitor::Monitor(Monitor&&) noexcept = default;
Monitor& Monitor::operator=(Monitor&&) noexcept = default;
Monitor::~Monitor() = default;

std::optional<Time> Monitor::next_request_due() const {
  return state_->scheduler.due();
}

Request Monitor::request(Time now) {
  if (!next_request_due() || state_->awaits_answer) {
    throw std::logic_error(state_->awaits_answer ? "the last request has had no answer()"
                                                 : "no input is polled");
  }
  state_->awaits_answer = true;
  // A caller that asks early must not get past the budget.
  const schedule::Cycle& cycle =
      state_->scheduler.next(std::max(now, *next_request_due()), state_->evaluator);
  Request request{.due = cycle.due};
  for (const schedule::Request& transfer : cycle.requests) {
    for (const schedule::ChannelIndex channel : transfer.channels) {
      request.inputs.push_back(
          state_->plan.spec[state_->supply.channels[channel].feeds.front().input].name);
    }
  }
  return request;
}

std::vector<Firing> Monitor::answer(Time now, const Readings& readings) {
  if (!state_->awaits_answer) {
    throw std::logic_error("answer() needs a request(); values that come unasked go to push()");
  }
  std::vector<Firing> firings = push(now, readings);
  state_->awaits_answer = false;
  state_->scheduler.finish(state_->event, state_->evaluator);
  for (schedule::Notice& notice : state_->scheduler.take_notices()) {
    if (notice.kind != schedule::Notice::Kind::relieved) {
      const std::string subject = notice.input ? state_->plan.spec[*notice.input].name : "";
      state_->warnings[subject] = std::move(notice.detail);
    }
  }
  return firings;
}

std::vector<Firing> Monitor::push(Time now, const Readings& readings) {
  state_->evaluate(now, readings);
  return std::exchange(state_->firings, {});
}

std::optional<Time> Monitor::next_deadline() const {
  return state_->evaluator.next_deadline();
}

std::vector<Firing> Monitor::advance(Time now) {
  return push(now, {});
}

std::optional<Value> Monitor::latest(std::string_view stream) const {
  const lola::Spec& spec = state_->plan.spec;
  const std::optional<lola::OutputId> output = spec.find_output(stream);
  const auto value = state_->evaluator.latest(output ? lola::StreamId(*output)
                                                     : input_named(spec, std::string(stream)));
  return value ? std::optional(exported(*value)) : std::nullopt;
}

std::vector<std::string> Monitor::take_warnings() {
  std::vector<std::string> sentences;
  for (auto& [subject, sentence] : std::exchange(state_->warnings, {})) {
    sentences.push_back(std::move(sentence));
  }
  return sentences;
}

}  // namespace obdmon
