#include <algorithm>
#include <array>
#include <random>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/eval/monitor.hpp"
#include "example.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

using namespace std::chrono_literals;
using Dice = std::mt19937;

/// What the small examples have little of: many instances, with every kind of window and clock.
constexpr const char* fleet = R"(
  input id, other : Int64
  input x, y : Float64
  input word : String
  output unit(p : Int64) spawn with id eval when id == p with x / 3.0 close when other == p && y > 4.0
  output sum @1Hz := unit.aggregate(over_instances: all, using: sum)
  output named(p : String) spawn with word eval when word == p with word close when x > 6.0
  output least @1Hz := named.aggregate(over_instances: all, using: min).defaults(to: "none")
  output older(p : Int64) spawn with id eval when id == p with unit(p).offset(by: -3).defaults(to: 0.0)
    close when other == p && y > 4.0
  output global @2Hz := unit(other.hold(or: 0)).aggregate(over_exactly: 6s, using: sum).defaults(to: -1.0)
  output own(p : Int64) spawn with id
    eval @Local(700ms) with unit(p).aggregate(over: 5s, using: median).defaults(to: 0.0)
    close when other == p && x > 5.0
  output pair(p : Int64) spawn with other
    eval @Local(1s) with unit(id.hold(or: p)).aggregate(over: 4s, using: integral)
    close when id == p && x > 5.0
  output recent := x.aggregate(over_discrete: 5, using: avg).defaults(to: 0.0)
  trigger(p : Int64) spawn with id eval when id == p && x > 2.0 with "high" close when other == p && y > 5.0
  trigger eval @x when x > 5.0 with "by x" eval @y when y > 5.0 with "by y"
)";

constexpr const char* forms = R"(
  input x, y, z : Float64
  output odd eval when x > 1.0 with x
  output km := total(x, reset: y > 6.0)
  output slope := rate(x + y, over: 3s)
  output latch := x > 6.0 until z < 1.0
  trigger x > 0.0 && y > 0.0 for 2s "both"
  trigger odd + z > y for 1s "sporadic"
  trigger @1Hz z.age() > 1.5 "quiet"
)";

Value random_value(const Type& type, Dice& dice) {
  const auto small = static_cast<std::uint64_t>(dice() % 8);
  if (type.is_real()) {
    return {static_cast<double>(small)};
  }
  switch (type.kind) {
    case TypeKind::boolean:
      return {small % 2 == 0};
    case TypeKind::signed_integer:
      return {static_cast<std::int64_t>(small)};
    case TypeKind::unsigned_integer:
      return {small};
    case TypeKind::tuple: {
      Value::Tuple tuple;
      for (const Type& element : type.elements) {
        tuple.push_back(random_value(element, dice));
      }
      return {tuple};
    }
    default:
      return {std::string(small * 5, 'a')};
  }
}

Event random_event(const Spec& spec, Time after, Dice& dice) {
  constexpr std::array<Time, 6> pauses{0ms, 100ms, 250ms, 500ms, 500ms, 1s};
  Event event(spec);
  event.time = after + pauses.at(dice() % pauses.size());
  for (const InputId id : spec.input_ids()) {
    if (!spec[id].is_clock() && dice() % 4 != 0) {
      event.set(id, random_value(spec[id].type, dice));
    }
  }
  return event;
}

/// Rules over the same inputs in another order, with helpers, offsets and clocks of their own.
Source neighbour_of(const Spec& spec, Dice& dice) {
  std::vector<std::string> rules;
  for (const Input& input : spec.inputs) {
    std::string rule = fmt::format("input {} : {}\n", input.name, to_string(input.type));
    if (input.type.is_real()) {
      rule += fmt::format(
          "trigger {0} > {1}.0 for 2s \"near\"\n"
          "output near_total_{0} := total({0})\n"
          "output near_past_{0} := {0}.offset(by: -{1}).defaults(to: 0.0)\n"
          "output near_count_{0} @{1}s := {0}.aggregate(over: 9s, using: count)\n",
          input.name, dice() % 6 + 1);
    }
    rules.insert(rules.begin() + static_cast<std::ptrdiff_t>(dice() % (rules.size() + 1)), rule);
  }
  Source source{"neighbour.lola"};
  std::ranges::for_each(rules, [&](const std::string& rule) { source.text += rule; });
  return source;
}

/// The example with other rules around it.
struct Version {
  Version(const std::vector<Source>& sources, std::uint32_t position) : example(position) {
    Compilation compilation = compile(sources);
    INFO(render(compilation.diagnostics, sources));
    REQUIRE(compilation.spec);
    spec = std::move(*compilation.spec);
    std::vector<std::string> names;
    std::ranges::transform(spec.inputs, std::back_inserter(names), &Input::name);
    fingerprints = fingerprints_of(spec, names);
  }

  Spec spec;
  Fingerprints fingerprints;
  std::uint32_t example;
};

/// Notes all that the example's own streams do, under their places in its text.
class Run : private Observer {
 public:
  explicit Run(const Version& version)
      : version_(&version), monitor_(version.spec, {.report_values = true}) {}

  void reload(const Version& version) {
    Monitor next(version.spec, {.report_values = true, .start = monitor_.now()});
    const auto earlier = next.take_over(monitor_, version_->fingerprints, version.fingerprints);
    for (const OutputId id : version.spec.output_ids()) {
      if (const Output& output = version.spec[id];
          !output.hidden && output.span.source == version.example && !earlier[index(id)]) {
        lines_.push_back(output.name + " has no counterpart");
      }
    }
    monitor_ = std::move(next);
    version_ = &version;
  }

  void accept(const Event& event, const Spec& its_spec) {
    Event own(version_->spec);
    own.time = event.time;
    event.for_each_input([&](InputId input) {
      own.set(version_->spec.find_input(its_spec[input].name).value(), *event.get(input));
    });
    monitor_.accept(own, *this);
  }

  void advance(Time time) { monitor_.advance(time, *this); }

  std::vector<std::string> take_lines() {
    std::ranges::sort(lines_);
    return std::exchange(lines_, {});
  }

 private:
  void fired(Time time, std::size_t trigger, Params params, std::string_view message) override {
    note(time, version_->spec.triggers[trigger], params, message);
  }
  bool ceased(Time time, std::size_t trigger, Params params) override {
    note(time, version_->spec.triggers[trigger], params, "ceased");
    return false;
  }
  void closed(Time time, std::size_t trigger, Params params) override {
    note(time, version_->spec.triggers[trigger], params, "closed");
  }
  void updated(Time time, StreamId stream, Params params, const Value& value) override {
    if (const auto* output = std::get_if<OutputId>(&stream)) {
      note(time, *output, params, to_string(value));
    }
  }
  void undefined(Time time, OutputId output) override { note(time, output, {}, "undefined"); }

  void note(Time time, OutputId id, Params params, std::string_view what) {
    if (const Output& output = version_->spec[id];
        !output.hidden && output.span.source == version_->example) {
      const Value instance{Value::Tuple(params.begin(), params.end())};
      lines_.push_back(fmt::format("{} ns, byte {}, {}: {}", time.count(), output.span.begin,
                                   to_string(instance), what));
    }
  }

  const Version* version_;
  Monitor monitor_;
  std::vector<std::string> lines_;
};

void check_reloads(const Source& source, int events, Dice& dice) {
  INFO(source.name);
  const Version alone({source}, 0);
  const std::array versions{alone, Version({neighbour_of(alone.spec, dice), source}, 1),
                            Version({source, neighbour_of(alone.spec, dice)}, 0),
                            Version({{"twin.lola", source.text}, source}, 1)};
  Run unbroken(alone);
  Run reloaded(alone);
  Time now{};
  for (int count = 0; count < events; ++count) {
    const Event event = random_event(alone.spec, now, dice);
    now = event.time;
    const bool is_silent = dice() % 4 == 0;
    for (Run* run : {&unbroken, &reloaded}) {
      is_silent ? run->advance(now) : run->accept(event, alone.spec);
    }
    if (dice() % 6 == 0) {
      reloaded.reload(versions.at(dice() % versions.size()));
    }
    REQUIRE(reloaded.take_lines() == unbroken.take_lines());
  }
}

}  // namespace

TEST_CASE("rules that a reload does not change go on as if there had been none") {
  Dice dice(Catch::rngSeed());
  std::vector<Example> examples = examples_in_folder("tests/core/lola/language");
  std::ranges::move(examples_in_page("docs/language.md"), std::back_inserter(examples));
  for (const Example& example : examples) {
    if (example.errors.empty()) {
      check_reloads(example.source, 60, dice);
    }
  }
  check_reloads({"fleet.lola", fleet}, 600, dice);
  check_reloads({"forms.lola", forms}, 600, dice);
}

}  // namespace lola::test
