#include <algorithm>

#include "tests/core/schedule/rig/rig.hpp"
#include "tests/support/catch.hpp"

namespace schedule::test {
namespace {

using Catch::Contains;
using Channels = std::vector<ChannelIndex>;
using Kind = Notice::Kind;

/// The inputs of the first events, as "ab cd".
std::string first_events(const Rig& rig, std::size_t count) {
  std::string text;
  for (const Rig::Step& step : std::span(rig.steps).first(count)) {
    text += text.empty() ? "" : " ";
    for (const auto& [input, value] : step.read) {
      text += input;
    }
  }
  return text;
}

std::string first_events(const std::string& spec, Policy policy, std::size_t per_request,
                         std::size_t count) {
  const Plan plan = plan_of(spec);
  Rig rig(plan, policy, supply_for(plan, 10, per_request), world_of({}));
  rig.run_until(5);
  return first_events(rig, count);
}

const std::string four_deadlines = R"(
  #[deadline="1s", priority="high"] input a : Float64
  #[deadline="1s"] input b : Float64
  #[deadline="1s"] input c : Float64
  #[deadline="1s"] input d : Float64
  trigger a > 0.0
)";

}  // namespace

TEST_CASE("round-robin takes all inputs in turn") {
  const std::string spec = "input a, b, c, d, e : Float64";
  CHECK(first_events(spec, Policy::round_robin, 1, 7) == "a b c d e a b");
  CHECK(first_events(spec, Policy::round_robin, 3, 6) == "abc ade bcd abe cde abc");
  // The turn of `a && b` is that of `a` too.
  CHECK(first_events(spec + " trigger a > b trigger a > 0.0", Policy::round_robin, 1, 10) ==
        "a ab c d e ab c d e ab");
}

TEST_CASE("fixed reads everything in each event, as often as the budget allows") {
  const Plan plan = plan_of(R"(#![bound="1"] input a, b, c, d : Float64)");
  Rig rig(plan, Policy::fixed, supply_for(plan, 4, 2), world_of({}));
  rig.run_until(10);
  CHECK(first_events(rig, 2) == "abcd abcd");
  CHECK(rig.steps.size() == 20);
  CHECK(rig.notices.empty());
}

TEST_CASE("after its first reading a task waits for all higher priorities; equals take turns") {
  const std::string spec = R"(
    #[priority="low"] input a : Float64
    #[priority="high"] input b : Float64
    #[priority="high"] input c : Float64
  )";
  CHECK(first_events(spec, Policy::priority, 1, 7) == "a b c b c b c");
}

TEST_CASE("frequency and bound shape the events") {
  const Plan plan = plan_of(R"(#![frequency="2Hz", bound="3"] input a, b, c, d : Float64)");
  Rig rig(plan, Policy::round_robin, supply_for(plan, 100, 2), world_of({}));
  rig.run_until(10);
  CHECK(rig.steps.size() == 20);
  CHECK(first_events(rig, 3) == "abc abd acd");
  CHECK(rig.steps[0].requests.size() == 2);
}

TEST_CASE("a joint task spans requests and stays one event, within the budget") {
  const Policy policy = GENERATE(from_range(all_policies()));
  const Plan plan = plan_of("input a, b, c : Float64\ntrigger a + b + c == 0.0");
  Rig rig(plan, policy, supply_for(plan, 6), world_of({}));
  rig.run_until(10);
  CHECK(rig.firings[0].size() == 20);
  CHECK(rig.steps[0].requests.size() == 3);
}

TEST_CASE("a disjunctive pacing is served by any alternative") {
  const Plan plan = plan_of(R"(
    input a, b : Float64
    #[priority="high"] input c : Float64
    #[deadline="1s"] trigger @(a || b) true
  )");
  Supply supply = supply_for(plan, 10);
  supply.channels.erase(supply.channels.begin());
  Rig rig(plan, plan.policy, supply, world_of({}));
  rig.run_until(20);
  CHECK(rig.longest_gap("b") <= 1);
  CHECK(rig.readings("c").size() > 160);
}

TEST_CASE("requests hold only channels that may share them") {
  const Plan plan = plan_of("input a, b, c, d, e, f : Float64");
  Supply supply = supply_for(plan, 10, 6);
  supply.channels[1].group = 1;
  supply.channels[2].shareable = false;
  supply.channels[3].feeds.push_back(supply.channels[5].feeds[0]);
  supply.channels.pop_back();
  Rig rig(plan, Policy::round_robin, supply, world_of({}));
  rig.run_until(1);
  CHECK(rig.steps[0].requests.at(0).channels == Channels{0, 3, 4});
  CHECK(first_events(rig, 4) == "adef b c adef");
}

TEST_CASE("an input that is only held or aggregated is read under every policy") {
  const Policy policy = GENERATE(from_range(all_policies()));
  const Plan plan = plan_of(R"(
    #[priority="high"] input a : Float64
    input held, windowed : Float64
    trigger @a a > held.hold(or: 0.0)
    trigger @1Hz windowed.aggregate(over: 60s, using: max).defaults(to: 0.0) > 100.0
  )");
  Rig rig(plan, policy, supply_for(plan, 5), world_of({}));
  rig.run_until(60);
  CHECK(rig.longest_gap("held") <= 10);
  CHECK(rig.longest_gap("windowed") <= 10);
  CHECK(rig.notices.empty());
}

TEST_CASE("starvation under priorities is reported once") {
  const Plan plan = plan_of(R"(
    input a : Float64
    #[priority="medium"] input b : Float64
    output o
      #[priority="high"] eval @a when a < 30.0 with 0
      #[priority="medium"] eval @a with 1
  )");
  Rig rig(plan, plan.policy, supply_for(plan, 5), world_of({{"a", std::identity{}}}));
  rig.run_until(9);
  CHECK(rig.notices.empty());
  rig.run_until(29);
  REQUIRE(rig.notices.size() == 1);
  CHECK(rig.notices[0].kind == Kind::starved);
  CHECK(rig.notices[0].input == plan.spec.find_input("b"));
  rig.run_until(40);
  CHECK(rig.notices.size() == 1);
  CHECK(rig.longest_gap("b", 31) < 1);
}

TEST_CASE("an unsupported, dead or failing input does not hold up the others") {
  const Policy policy =
      GENERATE(filter([](Policy p) { return p != Policy::fixed; }, from_range(all_policies())));
  const std::string trouble = GENERATE("unsupported", "down", "failing");
  CAPTURE(name(policy), trouble);
  const Plan plan = plan_of(R"(
    input good, partner : Float64
    #[priority="high", deadline="1s"] input bad : Float64
    trigger good > 0.0
    trigger bad > partner
  )");
  Supply supply = supply_for(plan, 10);
  if (trouble == "unsupported") {
    supply.channels.pop_back();
  }
  bool mended = false;
  Rig rig(plan, policy, supply, [&](const std::string& input, double) {
    return input == "bad" && !mended ? std::nullopt : std::optional(lola::Value{0.0});
  });
  if (trouble == "down") {
    rig.scheduler.set_working(2, false);
  }
  rig.run_until(60);
  CHECK(rig.readings("good").size() > 530);
  CHECK(rig.longest_gap("partner") <= 10);
  CHECK(rig.notices.empty());

  if (trouble != "unsupported") {
    mended = true;
    rig.scheduler.set_working(2, true);
    rig.run_until(90);
    CHECK(rig.longest_gap("bad", 70) <= 1);
  }
}

TEST_CASE("nothing is due while no channel works") {
  const Plan plan = plan_of("input a : Float64");
  Scheduler scheduler(plan, Policy::margin, supply_for(plan, 10));
  scheduler.set_working(0, false);
  CHECK_FALSE(scheduler.due());
  scheduler.set_working(0, true);
  CHECK(scheduler.due());
}

TEST_CASE("a slow link is reported, shared fairly, and its recovery is reported too") {
  const Policy policy = GENERATE(Policy::deadline, Policy::deadline_priority, Policy::margin);
  CAPTURE(name(policy));
  const Plan plan = plan_of(four_deadlines);
  Rig rig(plan, policy, supply_for(plan, 10), world_of({}));
  rig.latency = 0.05;
  rig.run_until(20);
  CHECK(rig.notices.empty());

  rig.latency = 0.5;
  rig.run_until(60);
  REQUIRE(rig.notices.size() == 1);
  CHECK(rig.notices[0].kind == Kind::overloaded);
  CHECK_THAT(rig.notices[0].detail, Contains("deadline of 1 s") && Contains("slower"));
  for (const char* input : {"a", "b", "c", "d"}) {
    CHECK(rig.longest_gap(input, 30) == Approx(2));
  }

  rig.latency = 0.05;
  rig.run_until(90);
  CHECK(rig.count(Kind::relieved) == 1);
  CHECK(rig.count(Kind::overloaded) == 1);
}

TEST_CASE("a slower link that still keeps the deadlines is no overload") {
  const Plan plan = plan_of(four_deadlines);
  Rig rig(plan, plan.policy, supply_for(plan, 50), world_of({}));
  rig.latency = 0.1;
  rig.run_until(60);
  CHECK(rig.longest_gap("d", 5) <= 1);
  CHECK(rig.count(Kind::overloaded) == 0);
}

TEST_CASE("a frequency or a bound that cannot be kept is an overload, and the rule still runs") {
  const auto [tags, complaint] = GENERATE(table<std::string, std::string>({
      {R"(#![frequency="20Hz"])", "not at the frequency of 20 Hz"},
      {R"(#![bound="1"])", "above the bound of 1"},
  }));
  const Plan plan = plan_of(tags + "input a, b : Float64\ntrigger a == b");
  Rig rig(plan, plan.policy, supply_for(plan, 10), world_of({}));
  rig.run_until(30);
  REQUIRE(rig.notices.size() == 1);
  CHECK_THAT(rig.notices[0].detail, Contains(complaint));
  CHECK(rig.firings[0].size() == 150);
}

TEST_CASE("no request is spared that a deadline needs") {
  const auto [budget, spares] =
      GENERATE(table<double, bool>({{4.1, false}, {5.1, true}, {2, true}}));
  const Plan plan = plan_of(four_deadlines);
  Rig rig(plan, plan.policy, supply_for(plan, budget), world_of({}));
  rig.run_until(5);
  CHECK(rig.scheduler.can_spare_a_request() == spares);
}

TEST_CASE("each request says why") {
  const Plan plan = plan_of(four_deadlines);
  Rig rig(plan, plan.policy, supply_for(plan, 10), world_of({}));
  rig.run_until(1);
  CHECK(rig.steps[0].requests[0].reason == "a: first reading");
  CHECK(rig.steps[4].requests[0].reason == "a: priority 10");
  CHECK_THAT(rig.steps[9].requests[0].reason, Contains("b: 0.80 s old, deadline 1 s"));
}

TEST_CASE("a new scheduler goes on with helper streams that were taken over or begin late") {
  const Policy policy = GENERATE(Policy::margin, Policy::priority, Policy::deadline_priority);
  const std::string kept = R"(
    input a : Float64
    #[priority="high", deadline="1s"] trigger a > 5.0 for 8s "long"
  )";
  const Plan before = plan_of(kept);
  const Plan after = plan_of("input b : Float64 trigger b > 1.0 \"new\"" + kept);
  const World world = world_of({{"a", [](double time) { return time < 95 ? 0.0 : 9.0; }}});
  Rig earlier(before, policy, supply_for(before, 4), world);
  earlier.run_until(100);

  Rig rig(after, policy, supply_for(after, 4), world);
  rig.monitor = lola::Monitor(after.spec, {.start = earlier.monitor.now()});
  rig.monitor.take_over(earlier.monitor,
                        fingerprints_of(before.spec, std::vector<std::string>{"a"}),
                        fingerprints_of(after.spec, std::vector<std::string>{"b", "a"}));
  rig.run_until(130);
  CHECK(rig.firings[1].at(0) == Approx(103.5).margin(0.6));
  CHECK(rig.longest_gap("a", 100) <= 1);
  CHECK(rig.longest_gap("b", 100) <= 10);
  CHECK(rig.notices.empty());
}

}  // namespace schedule::test
