#include <cmath>

#include <obdmon/monitor.hpp>

#include "tests/support/catch.hpp"

namespace obdmon {
namespace {

using namespace std::chrono_literals;
using Catch::Contains;
using Names = std::vector<std::string>;

constexpr auto two_sensors = R"(
  constant LIMIT : Float64 := 100.0
  input heat : Float64
  input door : Bool
  #[name="hot"]
  trigger heat > LIMIT "too hot"
  trigger door "open")";

TEST_CASE("faults in the rules and in the options name their cause") {
  CHECK_THROWS_AS(Monitor("input a : Float64\ntrigger b"), SpecError);
  CHECK_THROWS_WITH(Monitor("trigger b", {.name = "x.lola"}), Contains("x.lola:1:9"));
  CHECK_THROWS_WITH(Monitor("#[priority=\"top\"]\ninput a : Bool"), Contains("is not a priority"));
  CHECK_THROWS_WITH(Monitor(two_sensors, {.policy = "best"}), Contains("round-robin"));
  CHECK_THROWS_WITH(Monitor(two_sensors, {.pushed = {"window"}}), Contains("no input `window`"));
  for (const double budget : {0.0, -1.0, 1e7, std::nan("")}) {
    CHECK_THROWS_AS(Monitor(two_sensors, {.budget = budget}), std::invalid_argument);
  }
  CHECK_THROWS_AS(Monitor(two_sensors, {.inputs_per_transfer = 0}), std::invalid_argument);
}

TEST_CASE("requests keep the budget however early they are asked for, and skip pushed inputs") {
  Monitor monitor(two_sensors, {.budget = 4, .pushed = {"door"}});
  for (int count = 0; count < 20; ++count) {
    const Request request = monitor.request(0s);
    REQUIRE(request.due == count * 250ms);
    REQUIRE(request.inputs == Names{"heat"});
    CHECK(monitor.answer(request.due, {{"heat", 20}}).empty());
  }
  CHECK(monitor.take_warnings().empty());
}

TEST_CASE("answers and pushed values fire their rules") {
  Monitor monitor(two_sensors, {.constants = {{"LIMIT", "50.0"}}, .pushed = {"door"}});
  CHECK(monitor.request(0s).inputs == Names{"heat"});
  CHECK(monitor.push(10ms, {{"door", true}}).at(0).rule == "trigger_1");
  const Firing firing = monitor.answer(20ms, {{"heat", 51.5}}).at(0);
  CHECK(std::tie(firing.time, firing.rule, firing.message) == std::tuple(20ms, "hot", "too hot"));
  CHECK(monitor.latest("heat") == Value(51.5));
}

TEST_CASE("a faulty call changes nothing") {
  Monitor monitor(two_sensors);
  CHECK_THROWS_WITH(monitor.answer(0s, {}), Contains("needs a request()"));
  CHECK_FALSE(monitor.request(0s).inputs.empty());
  CHECK_THROWS_WITH(monitor.request(0s), Contains("no answer()"));
  CHECK_THROWS_WITH(monitor.answer(1s, {{"door", true}, {"heat", "warm"}}),
                    "`heat` takes a Float64");
  CHECK_THROWS_WITH(monitor.latest("haet"), Contains("`haet`"));
  CHECK_FALSE(monitor.latest("door"));
  CHECK(monitor.answer(1s, {{"heat", Value()}, {"door", true}}).size() == 1);
  CHECK_THROWS_WITH(Monitor("input a : Bool", {.pushed = {"a"}}).request(0s), "no input is polled");
}

TEST_CASE("every type goes in and comes out") {
  Monitor monitor(R"(input a : (UInt8, Int64, String, (Bool, Float32))
                     input n : UInt64
                     trigger(id) spawn with n eval when n == id with "seen")");
  const Value tuple = Value::Tuple{7, -3, "x", Value::Tuple{true, 2.0}};
  CHECK_THROWS_AS(monitor.push(0s, {{"n", -1}}), std::invalid_argument);
  CHECK_THROWS_AS(monitor.push(0s, {{"a", Value::Tuple{1, 2}}}), std::invalid_argument);
  const auto firings = monitor.push(0s, {{"a", tuple}, {"n", 5}});
  CHECK(firings.at(0).parameters == std::vector{Value(std::uint64_t{5})});
  CHECK(std::get<Value::Tuple>(monitor.latest("a")->data).back() == Value(Value::Tuple{true, 2.0}));
}

TEST_CASE("periodic rules run without readings, and undefined results are told") {
  Monitor monitor(R"(input a : Float64
                     output root := sqrt(a)
                     trigger @1Hz a.aggregate(over: 1s, using: count) == 0 "silent")");
  CHECK(monitor.next_deadline() == 1s);
  CHECK(monitor.push(500ms, {{"a", -1.0}}).empty());
  CHECK(monitor.advance(3s).size() == 2);
  CHECK_THAT(monitor.take_warnings().at(0), Contains("`root` has no value"));
}

}  // namespace
}  // namespace obdmon
