#include "core/lola/analysis/compile.hpp"
#include "core/schedule/feasibility.hpp"
#include "tests/core/schedule/rig/rig.hpp"
#include "tests/support/catch.hpp"

namespace schedule::test {
namespace {

using Catch::Contains;
using Names = std::vector<std::string>;
using namespace std::chrono_literals;

const std::string geofence = R"(
  input lat, lon, alt : Float64
  output distance eval @lat && lon with min(lat, lon)
  output bound_violation
    #[priority="high"]
    eval @lat && lon when distance < 12.0 with distance < 0.0
    #[priority="low"]
    eval @lat && lon when distance >= 12.0 with false
  output altitude_violation
    #[priority="medium"]
    eval @alt with alt > 50.0
)";

Names task_names(const std::string& spec) {
  Names names;
  for (const Task& task : plan_of(spec).tasks) {
    names.push_back(task.name);
  }
  return names;
}

Names helper_names(const std::string& spec) {
  const Plan plan = plan_of(spec);
  Names names;
  for (const lola::Output& output : std::span(plan.spec.outputs).subspan(plan.first_helper)) {
    names.push_back(output.name);
  }
  return names;
}

/// The stream's value after two seconds in which every input has had `value`.
std::optional<double> settled(const std::string& spec, const std::string& stream, double value) {
  const Plan plan = plan_of(spec);
  Rig rig(plan, Policy::fixed, supply_for(plan, 10),
          [&](const std::string&, double) { return lola::Value{value}; });
  rig.run_until(2);
  return rig.monitor.latest_number(plan.spec.find_output(stream).value());
}

Feasibility assess(const std::string& spec, double rate, std::size_t per_request = 1) {
  const Plan plan = plan_of(spec);
  return assess_feasibility(plan, plan.policy, supply_for(plan, rate, per_request));
}

}  // namespace

TEST_CASE("tasks are the pacings that occur") {
  CHECK(task_names(geofence) == Names{"lat && lon", "alt"});
  CHECK(task_names("input a, b : Float64\noutput x @(a || b) := 1") == Names{"a", "a || b", "b"});
  CHECK(task_names("input a, b, unused : Float64\ntrigger a > b") == Names{"a && b", "unused"});
  CHECK(task_names("input time, a : Float64\noutput t := time") == Names{"a"});
  // The hold can be renewed without the other input.
  CHECK(task_names("input a, b : Float64\ntrigger a > b\ntrigger @1Hz a.hold(or: 0.0) > 1.0") ==
        Names{"a", "a && b"});
}

TEST_CASE("the helper streams are the paper's") {
  CHECK(helper_names(geofence) ==
        Names{"schedule_lat_lon", "last_lat_lon", "schedule_alt", "last_alt"});
  CHECK(settled(geofence, "schedule_lat_lon", 11) == 10);
  CHECK(settled(geofence, "schedule_lat_lon", 12) == 1);
  CHECK(settled(geofence, "schedule_alt", 0) == 5);
  CHECK(settled(geofence, "last_alt", 0) == 1.8);

  CHECK(helper_names(R"(#[deadline="2s"] input a : Float64)") == Names{"schedule_a", "last_a"});
  CHECK(helper_names(R"(#[deadline="2s", priority="3"] input a : Float64)") ==
        Names{"schedule_a", "schedule_deadline_a", "last_a"});
  CHECK(helper_names("input a : Float64\noutput last_a := a") == Names{"last_a_2"});
}

TEST_CASE("a task gets the strictest annotation of the streams that it evaluates") {
  const std::string spec = R"(
    #[priority="2"] input a : Float64
    input b : Float64
    output first
      eval @a when a > 9.0 with 0
      #[priority="7"] eval @a when a > 5.0 with 1
    output second #[priority="4"] eval @(a && b) when b > 3.0 with 1
  )";
  CHECK(settled(spec, "schedule_a_b", 1) == 2);
  CHECK(settled(spec, "schedule_a_b", 4) == 4);
  CHECK(settled(spec, "schedule_a_b", 6) == 7);
  CHECK(settled(spec, "schedule_a", 4) == 2);
  // The clause above the annotated one has applied.
  CHECK(settled(spec, "schedule_a", 10) == 2);
}

TEST_CASE("annotations reach the inputs behind holds and windows") {
  const Plan plan = plan_of(R"(
    input a, b, c : Float64
    #[priority="high"] input d : Float64
    output doubled := 2.0 * b
    #[deadline="2s"] trigger @1Hz a.hold(or: 0.0) > doubled.aggregate(over: 5s, using: sum)
    output watched
      #[deadline="1s"] eval @1Hz when c.hold(or: 0.0) > 5.0 with true
      #[deadline="4s"] eval @1Hz with false
  )");
  CHECK(plan.tasks[0].shortest_deadline == 2s);
  CHECK(plan.tasks[1].shortest_deadline == 2s);
  CHECK(plan.tasks[2].shortest_deadline == 1s);
  CHECK(plan.tasks[3].shortest_deadline == default_max_age);

  Rig rig(plan, plan.policy, supply_for(plan, 10),
          world_of({{"c", [](double time) { return time < 30 ? 0 : 6; }}}));
  rig.run_until(30);
  CHECK(rig.longest_gap("c", 12) == Approx(3.5).margin(0.5));
  rig.run_until(60);
  CHECK(rig.longest_gap("c", 36) <= 1);
}

TEST_CASE("a long deadline relaxes its own input only") {
  const Plan plan = plan_of(R"(
    #[deadline="60s"] input a : Float64
    input b : Float64
    trigger a > b
  )");
  CHECK(plan.tasks[0].longest_deadline == 60s);
  CHECK(plan.tasks[1].longest_deadline == default_max_age);
}

TEST_CASE("the annotations choose the policy, unless the spec names one") {
  CHECK(plan_of("input a : Bool").policy == Policy::margin);
  CHECK(plan_of(R"(#[priority="low"] input a : Bool)").policy == Policy::priority);
  CHECK(plan_of(R"(#[deadline="1s"] input a : Bool)").policy == Policy::deadline);
  CHECK(plan_of(R"(#[deadline="1s", priority="0"] input a : Bool)").policy ==
        Policy::deadline_priority);
  CHECK(plan_of(R"(#![policy="fixed"] #[deadline="1s"] input a : Bool)").policy == Policy::fixed);
}

TEST_CASE("a faulty annotation is refused with its place") {
  const auto [tag, complaint] = GENERATE(table<std::string, std::string>({
      {R"(#[priority="urgent"])", "`urgent` is not a priority"},
      {R"(#[priority="-1"])", "`-1` is not a priority"},
      {R"(#[priority="1000001"])", "from 0 to 1000000"},
      {R"(#[deadline="3"])", "`3` is not a deadline"},
      {R"(#[deadline="0s"])", "above zero"},
      {R"(#[deadline="366d"])", "up to a year"},
      {R"(#![frequency="2s"])", "`2s` is not a frequency"},
      {R"(#![bound="0"])", "`0` is not a bound"},
      {R"(#![bound="1000001"])", "from 1 to 1000000"},
      {R"(#![policy="margn"])", "did you mean `margin`"},
  }));
  CHECK_THROWS_WITH(plan_of(tag + "\ninput a : Bool"),
                    Contains("test.lola:1:") && Contains(complaint));
}

TEST_CASE("annotations at their limits are accepted") {
  const Plan plan = plan_of(R"(
    #![bound="1000000"]
    #[priority="1000000", deadline="365d"] input a : Bool
  )");
  CHECK(plan.tasks[0].highest_priority == 1'000'000);
  CHECK(plan.tasks[0].longest_deadline == 365 * 24h);
}

TEST_CASE("specs that run together must agree on the bandwidth") {
  const auto faults_with = [](const std::string& frequency) {
    const std::vector<lola::Source> sources{
        {"one.lola", R"(#![frequency="2Hz"] input a : Bool)"},
        {"two.lola", "#![frequency=\"" + frequency + "\"] input b : Bool"}};
    return lola::render(make_plan(*lola::compile(sources).spec).diagnostics, sources);
  };
  CHECK(faults_with("2Hz").empty());
  CHECK_THAT(faults_with("3Hz"), Contains("two.lola:1:") && Contains("the one at one.lola:1:"));
}

TEST_CASE("a deadline must exceed the time to serve every task once") {
  const std::string spec = R"(#[deadline="1s"] input a : Float64
                              input b, c, d : Float64)";
  CHECK(assess(spec, 4.1).faults.empty());
  REQUIRE(assess(spec, 4).faults.size() == 1);
  CHECK_THAT(assess(spec, 4).faults[0],
             Contains("`a` has a deadline of 1 s") && Contains("4 cycles"));
  CHECK_FALSE(assess("input a, b, c, d, e, f, g, h, i : Bool", 0.9).faults.empty());
  CHECK(assess(spec, 4, 2).round_cycles == 2);
  CHECK(assess(spec, 8).input_ages == std::vector<std::optional<Time>>{500ms, 10s, 10s, 10s});

  const Plan plan = plan_of(spec);
  CHECK(smallest_budget(plan, Policy::deadline, supply_for(plan, 1)) == 4.1);
  CHECK(smallest_budget(plan, Policy::deadline, supply_for(plan, 1, 6)) == 1.1);
}

TEST_CASE("no budget helps a task above the bound, or a frequency that is too low") {
  const auto [spec, complaint] = GENERATE(table<std::string, std::string>({
      {R"(#![bound="1"] input a, b : Float64 trigger a > b)", "needs 2 inputs in one event"},
      {R"(#![frequency="1Hz"] #[deadline="1s"] input a : Float64)", "must exceed the 1 s"},
  }));
  const Plan plan = plan_of(spec);
  CHECK_THAT(assess(spec, 10).faults.at(0), Contains(complaint));
  CHECK_FALSE(smallest_budget(plan, plan.policy, supply_for(plan, 10)));
}

TEST_CASE("the budget must pay for the frequency") {
  const std::string spec = R"(#![frequency="3Hz"] input a, b : Float64 trigger a > b)";
  CHECK(assess(spec, 6).faults.empty());
  CHECK(assess(spec, 3, 2).faults.empty());
  CHECK_THAT(assess(spec, 5.9).faults.at(0), Contains("takes 6 requests/s"));
}

TEST_CASE("under priorities alone, only the highest has a worst-case age") {
  const std::string spec = R"(#[priority="high"] input a : Bool
                              #[priority="low"] input b : Bool)";
  CHECK(assess(spec, 10).input_ages == std::vector<std::optional<Time>>{200ms, std::nullopt});
  CHECK(assess(spec, 10, 2).input_ages == std::vector<std::optional<Time>>{100ms, 100ms});
}

}  // namespace schedule::test
