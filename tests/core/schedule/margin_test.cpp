#include <algorithm>
#include <cmath>

#include "tests/core/schedule/rig/rig.hpp"
#include "tests/support/catch.hpp"

namespace schedule::test {
namespace {

using Signal = std::function<double(double)>;

constexpr double budget = 10;
constexpr double settling = 20;
constexpr double duration = 80;

/// Swings around the level by up to 4, in no simple rhythm.
Signal wander(double level, double phase = 0) {
  return [=](double time) {
    return level + 3 * std::sin(0.7 * time + phase) + std::sin(2.3 * time + 2 * phase);
  };
}

/// What each of three inputs gets under round-robin.
constexpr double even_rate = budget / 3;

Signal constant(double level) {
  return [=](double) {
    return level;
  };
}

Supply sensors_for(const Plan& plan) {
  Supply supply = supply_for(plan, budget);
  for (Channel& channel : supply.channels) {
    channel.feeds.front().range = 255;
  }
  return supply;
}

/// The readings a second of `a`, whose rules compete with one on `rival` that is 30 from firing.
double rate_of_a(const std::string& rules, Signal a, Signal b = constant(0)) {
  const Plan plan = plan_of("input a, b, rival : Float64\ntrigger rival > 100.0\n" + rules);
  Rig rig(plan, Policy::margin, sensors_for(plan),
          world_of({{"a", std::move(a)}, {"b", std::move(b)}, {"rival", wander(70, 1)}}));
  rig.run_until(duration);
  for (const char* input : {"a", "b", "rival"}) {
    CHECK(rig.longest_gap(input) <= 10);
  }
  return static_cast<double>(rig.readings("a", settling).size()) / (duration - settling);
}

}  // namespace

TEST_CASE("margin reads an input more often near a change of verdict") {
  // Each changes its verdict when `a` passes 100.
  const std::string rules =
      GENERATE("trigger a > 100.0", "trigger !(a <= 100.0)", "trigger 2.0 * a - b > 200.0",
               "trigger sqrt(abs(a + 2400.0)) > 50.0", "trigger min(100.0 - a, 5000.0) < 0.0",
               "trigger cast<Float64, Int64>(a) >= 100", "trigger a > 100.0 || b > 5000.0",
               "output pair := (b, a)\ntrigger pair.1 > 100.0",
               "output high eval @a when a > 100.0 with true eval @a with false\ntrigger high",
               "trigger (if a > 100.0 then 1 else 0) == 1", "trigger @5Hz a.hold(or: 0.0) > 100.0",
               "output on := if on.last(or: false) then a > 99.0 else a > 100.0\ntrigger on",
               "trigger a > 100.0 && a.last(or: 0.0) > 100.0",
               "output since @a := if a > 100.0 then since.last(or: now) else now\n"
               "trigger @a now - since > 1.0",
               "trigger @a a > 100.0 && a.age() < 20.0",
               "trigger @1Hz a.aggregate(over: 20s, using: max).defaults(to: 0.0) > 100.0",
               "trigger @1Hz a.aggregate(over: 20s, using: avg).defaults(to: 0.0) > 97.2",
               "output high := a > 100.0\ntrigger @1Hz high.aggregate(over: 20s, using: forall)");
  CAPTURE(rules);
  CHECK(rate_of_a(rules, wander(97)) > 1.1 * even_rate);
  CHECK(rate_of_a(rules, wander(-2000)) < 1.01 * even_rate);
}

TEST_CASE("an input stops mattering once another decides the rule") {
  const std::string rules =
      GENERATE("trigger b < 60.0 && a > 100.0", "trigger @a b.hold(or: 0.0) < 60.0 && a > 100.0",
               "trigger !(b >= 60.0 || a <= 100.0)",
               "output cold eval when b < 60.0 with a\ntrigger @5Hz cold.hold(or: 0.0) > 100.0");
  CAPTURE(rules);
  const auto warming = [](double start) {
    return [=](double time) {
      return start + time / 20;
    };
  };
  CHECK(rate_of_a(rules, wander(97), warming(20)) > 1.1 * even_rate);
  CHECK(rate_of_a(rules, wander(97), warming(90)) < 1.01 * even_rate);
}

TEST_CASE("of two inputs in a sum, the one that moves is read") {
  const std::string rules = "trigger @5Hz a.hold(or: 0.0) + b.hold(or: 0.0) > 100.0";
  const auto creeping = [](double time) {
    return 50 + time / 1000;
  };
  CHECK(rate_of_a(rules, wander(47), creeping) > 2 * rate_of_a(rules, creeping, wander(47)));
}

TEST_CASE("a rate of change is judged by the changes, not by the level") {
  const std::string rules = R"(
    output stamp @a := now
    trigger (a - a.last(or: a)) / (stamp - stamp.last(or: -1.0)) < -4.0
  )";
  const Plan plan = plan_of("input a, busy : Float64\ntrigger busy > 100.0" + rules);
  const auto readings_of = [&](const Signal& a) {
    Rig rig(plan, Policy::margin, sensors_for(plan), world_of({{"a", a}, {"busy", wander(99)}}));
    rig.run_until(300);
    return rig.readings("a", 200).size();
  };
  CHECK(readings_of(wander(500)) > readings_of(constant(-4)) * 11 / 10);
}

TEST_CASE("a rule is evaluated at once when a held value has changed its verdict") {
  const Plan plan = plan_of(R"(
    input pace, held : Float64
    trigger @pace held.hold(or: 0.0) > 100.0
  )");
  Rig rig(plan, Policy::margin, supply_for(plan, budget),
          world_of({{"held", [](double time) { return 75 + time; }}}));
  rig.run_until(30);
  CHECK(rig.firings[0].at(0) == Approx(25.2).margin(0.21));
}

TEST_CASE("what margin cannot predict gets its even share") {
  const std::string rules =
      GENERATE("trigger @1Hz a.aggregate(over: 10s, using: integral) > 1000000.0",
               "trigger cast<Float64, Int64>(a) % 7 == 9", "trigger a.last(or: 0.0) > 100.0",
               "trigger a - a.offset(by: -5, or: a) > 1000.0",
               "output seen(k) spawn with cast<Float64, Int64>(a) eval @a with k\n"
               "trigger @a seen.aggregate(over_instances: all, using: count) > 1000");
  CAPTURE(rules);
  CHECK(rate_of_a(rules, wander(-2000)) == Approx(budget / 3).margin(0.1));
}

TEST_CASE("a Bool input gets its even share, and no more") {
  const Plan plan = plan_of("input a : Bool\ninput b : Float64\ntrigger a\ntrigger b > 100.0");
  Supply supply = sensors_for(plan);
  supply.channels[0].feeds[0].range = 1;
  Rig rig(plan, Policy::margin, supply, [](const std::string& input, double time) {
    return input == "a" ? lola::Value{false} : lola::Value{wander(70)(time)};
  });
  rig.run_until(duration);
  CHECK(static_cast<double>(rig.readings("a").size()) == Approx(budget * duration / 2).margin(5));
}

TEST_CASE("an input is kept younger than a rule wants it") {
  const std::string rules = GENERATE("trigger @1Hz a.age() > 3.0",
                                     "output at @a := now\ntrigger at - at.last(or: at) > 3.0");
  const Plan plan =
      plan_of("#[deadline=\"1min\"] input a : Float64\ninput b : Float64\ntrigger b > 1\n" + rules);
  Rig rig(plan, Policy::margin, sensors_for(plan), world_of({}));
  rig.run_until(duration);
  CHECK(rig.longest_gap("a") == Approx(1.5).margin(0.11));
}

TEST_CASE("a window is not left to run empty") {
  CHECK(rate_of_a("trigger @1Hz a.aggregate(over: 2s, using: min).defaults(to: 0.0) > 100.0",
                  wander(-1e6)) >= 1);
}

TEST_CASE("a signal that rests at its threshold does not take the budget") {
  const std::string rules = GENERATE("trigger a > 0.0", "trigger a != 0.0", "trigger a / b > 1.0");
  CAPTURE(rules);
  const Plan plan = plan_of("input a, b, busy : Float64\ntrigger busy > 100.0\n" + rules);
  Rig rig(plan, Policy::margin, supply_for(plan, budget), world_of({{"busy", wander(98)}}));
  rig.run_until(300);
  CHECK(rig.readings("busy", 200).size() > rig.readings("a", 200).size() * 14 / 10);
}

TEST_CASE("a sensor's range tells near from far before it has moved") {
  const Plan plan = plan_of("input a, b : Float64\ntrigger a > 100.0\ntrigger b > 100.0");
  Rig rig(plan, Policy::margin, sensors_for(plan),
          world_of({{"a", constant(99)}, {"b", constant(10)}}));
  rig.run_until(3);
  CHECK(rig.readings("a").size() > 2 * rig.readings("b").size());
}

TEST_CASE("the unit makes no difference") {
  const auto readings_in = [](double scale, double offset) {
    const Plan plan = plan_of("input a, b : Float64\ntrigger b > 100.0\ntrigger a > " +
                              std::to_string(100 * scale + offset));
    Supply supply = supply_for(plan, budget);
    supply.channels[0].feeds[0].range = 255 * scale;
    const auto a = [=](double time) {
      return wander(90)(time) * scale + offset;
    };
    Rig rig(plan, Policy::margin, supply, world_of({{"a", a}, {"b", wander(90, 1)}}));
    rig.run_until(duration);
    return rig.readings("a");
  };
  CHECK(readings_in(1, 0) == readings_in(1.8, 32));
  CHECK(readings_in(1, 0) == readings_in(1e-4, 0));
  CHECK(readings_in(1, 0) == readings_in(1e6, -1e9));
}

TEST_CASE("priorities weigh in, and deadlines stay bounds") {
  const auto rate_with = [](const std::string& tag, double level) {
    return rate_of_a(tag + " trigger a > 100.0", wander(level));
  };
  CHECK(rate_with(R"(#[priority="high"])", 70) > 1.5 * rate_with(R"(#[priority="low"])", 70));
  CHECK(rate_with(R"(#[deadline="500ms"])", -1e6) >= 2);
}

TEST_CASE("a reply grows by a frame only while that delays nothing urgent") {
  const Plan plan = plan_of(R"(
    input a, b, c, d : Float64
    #[name="hot"] trigger a > 100.0
    trigger b > 100.0 trigger c > 100.0 trigger d > 100.0
  )");
  Supply supply = supply_for(plan, budget, 4);
  for (Channel& channel : supply.channels) {
    channel.reply_bytes = 3;
  }
  const auto a = [](double time) {
    return wander(time < 30 ? -400 : 99)(time);
  };
  Rig rig(plan, Policy::margin, supply,
          world_of({{"a", a}, {"b", wander(-400)}, {"c", wander(-400)}, {"d", wander(-400)}}));
  rig.run_until(45);
  CHECK(rig.steps[200].requests[0].channels.size() == 4);

  const auto alarm = std::ranges::find_if(rig.steps, [&](const Rig::Step& step) {
    return step.time > 35 && step.requests[0].channels.size() < 4;
  });
  REQUIRE(alarm != rig.steps.end());
  CHECK(alarm->requests[0].channels.size() == 2);
  CHECK_THAT(alarm->requests[0].reason,
             Catch::StartsWith("a: ") && Catch::Contains("risk for hot"));
}

TEST_CASE("with bandwidth to spare, a request waits to land just after a firing") {
  const double crossing = GENERATE(20.1, 20.3, 20.5, 20.7);
  const Plan plan = plan_of("input a : Float64\ntrigger a > 0.0");
  Rig rig(plan, Policy::margin, supply_for(plan, 1),
          world_of({{"a", [=](double time) { return time - crossing; }}}));
  rig.run_until(30);
  CHECK(rig.firings[0].at(0) - crossing == Approx(0.22).margin(0.021));
}

TEST_CASE("a chain of streams too deep to follow is polled evenly") {
  const auto rate_through = [](int streams) {
    std::string rules = "output s0 := a\n";
    for (int stream = 1; stream <= streams; ++stream) {
      rules += "output s" + std::to_string(stream) + " := s" + std::to_string(stream - 1) + "\n";
    }
    return rate_of_a(rules + "trigger s" + std::to_string(streams) + " > 100.0", wander(97));
  };
  CHECK(rate_through(390) > 1.1 * even_rate);
  CHECK(rate_through(410) == Approx(budget / 3).margin(0.1));
}

}  // namespace schedule::test
