#include <cmath>
#include <random>

#include <fmt/core.h>

#include "core/schedule/feasibility.hpp"
#include "tests/core/schedule/rig/rig.hpp"
#include "tests/support/catch.hpp"

namespace schedule::test {
namespace {

constexpr double warm_up = 10;

/// Rules of many shapes, on signals of which some cross their thresholds all the time.
struct RandomCar {
  explicit RandomCar(unsigned seed) : random(seed), inputs(2 + pick(14)) {
    constexpr std::array rules{"trigger i{0} > 100\n",
                               "trigger i{0} > 100\n",
                               "trigger i{0} > 100 && i{1} > 0 for 3s\n",
                               "trigger @i{0} i{0} + i{1}.hold(or: 0) > 150\n",
                               "trigger rate(i{0}, over: 1s) > 9\n",
                               "output t{0} := total(i{0})\n",
                               "trigger i{0} > i{1}\n",
                               ""};
    for (unsigned input = 0; input < inputs; ++input) {
      spec += fmt::format("#[priority=\"{}\"] input i{} : Float64\n", pick(4) == 0 ? 10 : 5, input);
      spec += fmt::format(fmt::runtime(rules.at(pick(rules.size()))), input, pick(inputs));
      levels.push_back(pick(3) == 0 ? 100 : -500);
    }
  }

  unsigned pick(std::size_t count) { return static_cast<unsigned>(random() % count); }

  World world() const {
    return [this](const std::string& input, double time) {
      const std::size_t number = std::stoul(input.substr(1));
      return lola::Value{levels[number] + 8 * std::sin(time * static_cast<double>(1 + number % 3))};
    };
  }

  std::mt19937 random;
  unsigned inputs;
  std::string spec;
  std::vector<double> levels;
};

}  // namespace

TEST_CASE("under margin no input waits more than twice as long as under round-robin", "[large]") {
  for (unsigned seed = 0; seed < 150; ++seed) {
    RandomCar car(seed);
    const Plan plan = plan_of(car.spec);
    const Supply supply =
        supply_for(plan, 8 + car.pick(12), std::array<std::size_t, 4>{1, 1, 3, 6}.at(car.pick(4)));
    CAPTURE(seed, car.spec, supply.budget, supply.channels_per_request);
    Rig margin(plan, Policy::margin, supply, car.world());
    Rig even(plan, Policy::round_robin, supply, car.world());
    margin.run_until(40);
    even.run_until(40);
    double round = 0;
    for (const lola::Input& input : plan.spec.inputs) {
      round = std::max(round, even.longest_gap(input.name, warm_up));
    }
    for (const lola::Input& input : plan.spec.inputs) {
      CAPTURE(input.name);
      // In a shared request, round-robin fills spare room with an input out of its turn.
      const double turn =
          supply.channels_per_request > 1 ? round : even.longest_gap(input.name, warm_up);
      const double late_timer = 0.1 / supply.budget;
      REQUIRE(margin.longest_gap(input.name, warm_up) <= 2 * turn + late_timer);
    }
  }
}

TEST_CASE("margin keeps a short deadline among many long ones wherever check says so", "[large]") {
  unsigned tighter_than_a_round = 0;
  for (unsigned seed = 0; seed < 100; ++seed) {
    RandomCar car(seed);
    const double deadline = 0.4 + 0.1 * car.pick(10);
    const Plan plan =
        plan_of(car.spec + fmt::format("#[deadline=\"{:.1f}s\"] input i99 : Float64", deadline));
    car.levels.resize(100);
    const Supply supply = supply_for(plan, 8 + car.pick(8));
    const Feasibility feasibility = assess_feasibility(plan, Policy::margin, supply);
    if (!feasibility.faults.empty()) {
      continue;
    }
    CAPTURE(seed, car.spec, deadline, supply.budget);
    tighter_than_a_round += to_seconds(feasibility.round_time) > deadline ? 1U : 0U;
    Rig rig(plan, Policy::margin, supply, car.world());
    rig.run_until(40);
    REQUIRE(rig.longest_gap("i99", warm_up) <= deadline + 1e-6);
    for (unsigned input = 0; input < car.inputs && feasibility.is_fair; ++input) {
      REQUIRE(rig.longest_gap(fmt::format("i{}", input), warm_up) <=
              2 * to_seconds(feasibility.round_robin_wait) + 1e-6);
    }
  }
  CHECK(tighter_than_a_round >= 10);
}

TEST_CASE("what no rule reads gets the even share beside a rule that is about to fire") {
  const std::string use =
      GENERATE("", "output sum := total(b)", "output mean @1Hz := b.avg(1min).defaults(to: 0)",
               "trigger total(b) > 1e9", "output sum @1Hz := sum.last(or: 0) + b.hold(or: 0)");
  CAPTURE(use);
  const Plan plan =
      plan_of("input a, b, c, d : Float64\ntrigger a > 0\ntrigger c > 9\ntrigger d > 9\n" + use);
  Supply supply = supply_for(plan, 12);
  for (Channel& channel : supply.channels) {
    channel.feeds.front().range = 10;
  }
  Rig rig(plan, Policy::margin, supply,
          world_of({{"a", [](double time) { return std::sin(5 * time); }}}));
  rig.run_until(60);
  CHECK(rig.readings("b").size() >= 175);
  CHECK(rig.readings("a").size() > rig.readings("b").size());
}

TEST_CASE("while nothing is about to happen, margin reads all inputs in turn") {
  const Plan plan =
      plan_of("input a, b, c : Float64\ntrigger a > 50\ntrigger b > 100\ntrigger c > 200");
  Supply supply = supply_for(plan, 10);
  for (Channel& channel : supply.channels) {
    channel.feeds.front().range = 255;
  }
  Rig rig(plan, Policy::margin, supply, world_of({}));
  rig.run_until(60);
  CHECK(rig.longest_gap("c", warm_up) == Approx(0.3));
}

}  // namespace schedule::test
