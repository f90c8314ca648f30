// Any spec that compiles can be scheduled and evaluated, on values at the edges of their types.
// Neither the helper streams, nor the plain form, nor a take-over changes a firing.

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <random>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/analysis/print.hpp"
#include "core/lola/eval/monitor.hpp"
#include "core/schedule/feasibility.hpp"
#include "core/schedule/scheduler.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

using namespace std::chrono_literals;
using fuzz::require;

constexpr int cycles = 40;
constexpr int cycles_between_reloads = 13;
constexpr lola::MonitorOptions options{.instance_cap = 5, .report_values = true};
/// A spec may ask for a deadline every nanosecond, or for a million buckets. Neither is a fault.
constexpr int most_deadlines = 500;
constexpr std::uint64_t most_bytes = 1'000'000;

/// The same values for every spec, so that a finding repeats.
class Dice {
 public:
  lola::Value value(const lola::Type& type) {
    using Signed = std::numeric_limits<std::int64_t>;
    using Real = std::numeric_limits<double>;
    if (type.is_real()) {
      return {pick<double>({0, 1, 2, 2.5, -1, 100, 1e-300, Real::max(), -Real::infinity()})};
    }
    switch (type.kind) {
      case lola::TypeKind::boolean:
        return {pick({false, true})};
      case lola::TypeKind::signed_integer:
        return {pick<std::int64_t>({0, 1, 2, 3, -1, 64, Signed::min(), Signed::max()})};
      case lola::TypeKind::unsigned_integer:
        return {pick<std::uint64_t>({0, 1, 2, 3, 64, ~std::uint64_t{0}})};
      case lola::TypeKind::tuple:
        return tuple(type);
      default:
        return {std::string(pick({"", "a", "{}", "größer als der Puffer einer kurzen Kette"}))};
    }
  }

  template <class Choice>
  Choice pick(std::initializer_list<Choice> choices) {
    return std::data(choices)[engine_() % choices.size()];
  }

 private:
  lola::Value tuple(const lola::Type& type) {
    lola::Value::Tuple elements;
    for (const lola::Type& element : type.elements) {
      elements.push_back(value(element));
    }
    return {elements};
  }

  std::minstd_rand engine_{1};  // NOLINT(cert-msc*,bugprone-random-generator-seed): on purpose.
};

/// A monitor, and the triggers that it has fired.
class Variant final : private lola::Observer {
 public:
  explicit Variant(const lola::Spec& spec) : monitor(spec, options), spec_(spec) {}

  /// Goes on in a new monitor.
  void reload() {
    std::vector<std::string> names;
    std::ranges::transform(spec_.inputs, std::back_inserter(names), &lola::Input::name);
    const lola::Fingerprints fingerprints = lola::fingerprints_of(spec_, names);
    lola::Monitor next(spec_, options);
    next.take_over(monitor, fingerprints, fingerprints);
    monitor = std::move(next);
  }

  /// The event may be for another form of the spec.
  void accept(const lola::Event& event, const lola::Spec& its_spec) {
    lola::Event own(spec_);
    own.time = event.time;
    event.for_each_input([&](lola::InputId input) {
      own.set(spec_.find_input(its_spec[input].name).value(), *event.get(input));
    });
    monitor.accept(own, *this);
  }

  /// Evaluates the deadlines before that time. False once they have been too many.
  bool approach(lola::Time time) {
    while (monitor.next_deadline().value_or(time) < time && ++deadlines_ <= most_deadlines) {
      monitor.advance(*monitor.next_deadline(), *this);
    }
    return deadlines_ <= most_deadlines;
  }

  lola::Monitor monitor;
  std::multiset<std::tuple<lola::Time, std::size_t, std::string>> firings;

 private:
  void fired(lola::Time time, std::size_t trigger, lola::Params /*params*/,
             std::string_view message) override {
    firings.emplace(time, trigger, message);
  }

  const lola::Spec& spec_;
  int deadlines_ = 0;
};

schedule::Supply supply_for(const lola::Spec& spec) {
  schedule::Supply supply{.channels_per_request = 2, .budget = 4};
  for (std::size_t input = 0; input < spec.inputs.size(); ++input) {
    if (!spec.inputs[input].is_clock()) {
      supply.channels.push_back({.feeds = {{lola::id_at<lola::InputId>(input), 100}}});
    }
  }
  return supply;
}

lola::Event answer(const schedule::Cycle& cycle, const schedule::Supply& supply,
                   const lola::Spec& spec, Dice& dice) {
  lola::Event event(spec);
  event.time = cycle.due + dice.pick<lola::Time>({0ms, 30ms, 250ms, 1s});
  require(!cycle.requests.empty());
  for (const schedule::Request& request : cycle.requests) {
    require(!request.channels.empty() && request.channels.size() <= supply.channels_per_request);
    for (const schedule::ChannelIndex channel : request.channels) {
      const lola::InputId input = supply.channels[channel].feeds.front().input;
      if (dice.pick({true, true, true, true, false})) {
        event.set(input, dice.value(spec[input].type));
      }
    }
  }
  return event;
}

void drive(const lola::Spec& spec, const lola::Spec& plain, const schedule::Plan& plan) {
  std::array variants{Variant(plan.spec), Variant(spec), Variant(plain)};
  const lola::Monitor& monitor = variants.front().monitor;
  const schedule::Supply supply = supply_for(spec);
  schedule::assess_feasibility(plan, plan.policy, supply);
  schedule::Scheduler scheduler(plan, plan.policy, supply);
  Dice dice;
  lola::Time now{};
  for (int cycle = 0; cycle < cycles && scheduler.due(); ++cycle) {
    now = std::max(now, *scheduler.due());
    const lola::Event event = answer(scheduler.next(now, monitor), supply, spec, dice);
    now = event.time;
    for (Variant& variant : variants) {
      if (!variant.approach(now)) {
        return;
      }
      variant.accept(event, spec);
      require(variant.firings == variants.front().firings);
    }
    scheduler.finish(event, monitor);
    if (cycle % cycles_between_reloads == 0) {
      variants.front().reload();
    }
  }
}

}  // namespace

void fuzz::try_input(std::string_view input) {
  const auto spec = lola::compile({"fuzz.lola", std::string(input)}).spec;
  if (!spec || lola::Monitor(*spec).memory_bound().fixed > most_bytes) {
    return;
  }
  const auto plain = lola::compile({"plain.lola", lola::print_plain(*spec)}).spec;
  const auto plan = schedule::make_plan(*spec).plan;
  if (plain && plan) {
    drive(*spec, *plain, *plan);
  }
}
