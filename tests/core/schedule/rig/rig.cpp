#include "tests/core/schedule/rig/rig.hpp"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <stdexcept>

#include "core/lola/analysis/compile.hpp"

namespace schedule::test {

namespace {

/// Unlike the wall clock, it does not count the time that other processes take.
Time cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + Time(time.tv_nsec);
}

Rig::WordedRequest worded(const Request& request) {
  std::string text;
  for (const Reason& reason : request.reasons) {
    text.append(text.empty() ? "" : "; ").append(reason.task).append(": " + describe(reason));
  }
  return {request.channels, text};
}

}  // namespace

Plan plan_of(const std::string& spec) {
  const std::vector<lola::Source> sources{{"test.lola", spec}};
  const lola::Compilation compilation = lola::compile(sources);
  if (!compilation.spec) {
    throw std::runtime_error(lola::render(compilation.diagnostics, sources));
  }
  Planning planning = make_plan(*compilation.spec);
  if (!planning.plan) {
    throw std::runtime_error(lola::render(planning.diagnostics, sources));
  }
  return std::move(*planning.plan);
}

Supply supply_for(const Plan& plan, double budget, std::size_t channels_per_request) {
  Supply supply{.channels_per_request = channels_per_request, .budget = budget};
  for (std::size_t input = 0; input < plan.spec.inputs.size(); ++input) {
    supply.channels.push_back({.feeds = {{lola::id_at<lola::InputId>(input)}}});
  }
  return supply;
}

World world_of(std::map<std::string, std::function<double(double)>> signals) {
  return [signals = std::move(signals)](const std::string& input, double time) {
    const auto signal = signals.find(input);
    return lola::Value{signal == signals.end() ? 0.0 : signal->second(time)};
  };
}

Rig::Rig(const Plan& plan, Policy policy, Supply supply, World world)
    : scheduler(plan, policy, supply),
      monitor(plan.spec),
      firings(plan.spec.triggers.size()),
      plan_(plan),
      supply_(std::move(supply)),
      world_(std::move(world)),
      event_(plan.spec) {}

void Rig::run_until(double time) {
  while (scheduler.due() && std::max(*scheduler.due(), event_.time) < from_seconds(time)) {
    step();
  }
}

void Rig::step() {
  const Time now = std::max({*scheduler.due(), event_.time, monitor.now()});
  monitor.advance(now, *this);
  const auto before_choice = cpu_time();
  const Cycle& cycle = scheduler.next(now, monitor);
  const auto choosing = cpu_time() - before_choice;

  Step step;
  event_.clear();
  event_.time = cycle.due;
  for (const Request& request : cycle.requests) {
    step.requests.push_back(worded(request));
    event_.time += from_seconds(latency);
    for (const ChannelIndex channel : request.channels) {
      for (const Feed& feed : supply_.channels[channel].feeds) {
        const std::string& input = plan_.spec[feed.input].name;
        if (const auto value = world_(input, to_seconds(event_.time))) {
          event_.set(feed.input, *value);
          step.read.emplace(input, *value);
        }
      }
    }
  }
  if (!event_.empty()) {
    monitor.accept(event_, *this);
  }

  const auto before_learning = cpu_time();
  scheduler.finish(event_, monitor);
  decision_times.push_back(to_seconds(choosing + (cpu_time() - before_learning)));
  std::ranges::move(scheduler.take_notices(), std::back_inserter(notices));
  step.time = to_seconds(event_.time);
  steps.push_back(std::move(step));
}

void Rig::fired(Time time, std::size_t trigger, lola::Params, std::string_view) {
  firings[trigger].push_back(to_seconds(time));
}

std::vector<double> Rig::readings(const std::string& input, double from) const {
  std::vector<double> times;
  for (const Step& step : steps) {
    if (step.time >= from && step.read.contains(input)) {
      times.push_back(step.time);
    }
  }
  return times;
}

double Rig::longest_gap(const std::string& input, double from) const {
  double longest = 0;
  double previous = from;
  for (const double time : readings(input, from)) {
    longest = std::max(longest, time - previous);
    previous = time;
  }
  return std::max(longest, steps.back().time - previous);
}

std::size_t Rig::count(Notice::Kind kind) const {
  return static_cast<std::size_t>(std::ranges::count(notices, kind, &Notice::kind));
}

}  // namespace schedule::test
