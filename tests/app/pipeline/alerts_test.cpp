#include "app/pipeline/envelope_stamper.hpp"
#include "bench.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {
namespace {

/// For rules over the input `x`, and any others that they declare.
struct Rig : Bench {
  explicit Rig(const std::string& text, AlertOptions options = {})
      : Bench("input x : Float64\n" + text, {}, {.alerting = std::move(options)}) {}

  /// One value a second, from `start` on.
  void feed(Time start, std::initializer_list<double> values, const std::string& input = "x") {
    for (const double value : values) {
      give(std::exchange(start, start + 1s), {{input, value}});
    }
  }
};

}  // namespace

TEST_CASE("an alert is an episode, however often its rule fires") {
  Rig bench(R"(#[name="high"] trigger x > 5 "x is high")");
  bench.feed(1s, {1, 6, 7, 8, 2, 3, 9});
  CHECK(bench.alerts() == Lines{"2 raised high", "5 cleared high", "7 raised high"});

  const Alert cleared = bench.all<Alert>().at(1);
  CHECK(cleared.duration == Time(3s));
  CHECK(cleared.message == "x is high");
  CHECK(cleared.values.at(0).value == Value{2.0});
}

TEST_CASE("clear_after counts from the last time that the rule stopped holding") {
  Rig bench(R"(#[name="high", clear_after="2s"] trigger x > 5)");
  bench.feed(1s, {6, 1, 1, 6, 1, 1, 1, 1});
  CHECK(bench.alerts() == Lines{"1 raised high", "7 cleared high"});
}

TEST_CASE("missing data never clears an alert") {
  SECTION("while clear_after runs") {
    Rig bench(R"(#[name="r", clear_after="2s"] trigger x > 5)");
    bench.feed(1s, {6, 1});
    bench.wait_until(100s);
    bench.feed(101s, {1});
    CHECK(bench.alerts() == Lines{"1 raised r", "101 cleared r"});
  }
  SECTION("when a window runs empty") {
    Rig bench(R"(#[name="r"]
        trigger @1Hz x.aggregate(over: 10s, using: min).defaults(to: 0.0) > 5)");
    bench.feed(1s, {6, 6, 6});
    bench.feed(100s, {1});
    bench.wait_until(101s);
    CHECK(bench.alerts() == Lines{"1 raised r", "100 cleared r"});
  }
  SECTION("when one input's window runs empty while another input goes on") {
    Rig bench(R"(input y : Float64  output hot := y > 5  #[name="r"]
        trigger @1Hz hot.aggregate(over: 5s, using: exists) && x.hold(or: 1.0) > 0)");
    bench.feed(1s, {6, 6, 6}, "y");
    bench.feed(4s, {1, 1, 1, 1, 1, 1, 1, 1, 1, 1});
    bench.feed(20s, {1}, "y");
    bench.wait_until(20s);
    CHECK(bench.alerts() == Lines{"1 raised r", "20 cleared r"});
  }
  SECTION("when a lone value comes, at first or after a long break") {
    Rig bench(R"(#[name="r"] trigger @1Hz x.aggregate(over: 5s, using: sum) > 5)");
    bench.feed(100s, {6});
    bench.feed(200s, {1, 1});
    bench.feed(900s, {6});
    bench.wait_until(1000s);
    CHECK(bench.alerts() == Lines{"100 raised r", "200 cleared r", "900 raised r"});
  }
  SECTION("when the input that paces a window's values stops") {
    Rig bench(R"(input y : Float64  output sampled @x := y.hold(or: 9.0)  #[name="r"]
        trigger @1Hz sampled.aggregate(over: 5s, using: sum) > 5)");
    bench.feed(1s, {1, 1, 1});
    bench.wait_until(100s);
    CHECK(bench.alerts() == Lines{"1 raised r"});
  }
  SECTION("when a reload empties the windows") {
    Rig bench(R"(#[name="r"] trigger @1Hz x.aggregate(over: 5s, using: sum) > 5)");
    bench.feed(1s, {6, 6, 6});
    bench.pipeline.replace(program_of(
        R"(input x : Float64  #[name="r"] trigger @1Hz x.aggregate(over: 6s, using: sum) > 5)"));
    bench.feed(54s, {1});
    bench.wait_until(54s);
    CHECK(bench.alerts() == Lines{"1 raised r", "54 cleared r"});
  }
  SECTION("when the result is undefined") {
    Rig bench(R"(#[name="r"] trigger sqrt(x) > 2)");
    bench.feed(1s, {9, -1, -1, 1});
    CHECK(bench.alerts() == Lines{"1 raised r", "4 cleared r"});
    CHECK(bench.pipeline.findings().undefined.at("trigger_0") == 2);
  }
}

TEST_CASE("a periodic rule clears between values that arrive in their usual rhythm") {
  Rig bench(R"(#[name="r"] trigger @1Hz x.aggregate(over: 2s, using: sum) > 5)");
  bench.feed(10s, {1});
  bench.feed(20s, {6});
  bench.wait_until(25s);
  CHECK(bench.alerts() == Lines{"20 raised r", "22 cleared r"});
}

TEST_CASE("each instance has an alert of its own, which ends when it closes") {
  Rig bench(R"(#[name="seen"] trigger(p: Float64)
      spawn when x > 0 with x  eval when x == p || x != p with "seen"  close when x == -p)");
  bench.feed(1s, {1, 2, -1});
  CHECK(bench.alerts() == Lines{"1 raised seen", "2 raised seen", "3 cleared seen"});
  CHECK(bench.all<Alert>().at(2).params == std::vector<Value>{{1.0}});
}

TEST_CASE("reaching the instance cap is reported once, and counted") {
  Rig bench("output s(p: Float64) spawn with x eval when x == p with x", {.instance_cap = 2});
  bench.feed(1s, {1, 2, 3, 4});
  CHECK(bench.statuses() == Lines{"3 degraded "});
  CHECK(bench.pipeline.findings().refused_instances.at("s") == 2);
}

TEST_CASE("the first status can wait for the VIN, but not past a failure") {
  Collector sink;
  EnvelopeStamper stamper(sink, {.run = 0xAB,
                                 .vehicle = "unknown",
                                 .wall_time = [](Time) { return WallTime{}; },
                                 .await_vin = true});
  stamper.publish({0s, Status{.state = LinkState::connecting}});
  CHECK(sink.records.empty());

  const bool answers = GENERATE(true, false);
  if (answers) {
    stamper.set_vehicle("VIN");
  }
  stamper.publish({1s, Status{.state = answers ? LinkState::online : LinkState::offline}});
  REQUIRE(sink.records.size() == 2);
  CHECK(std::get<Status>(sink.records[0].body).envelope.vehicle == (answers ? "VIN" : "unknown"));
  CHECK(std::get<Status>(sink.records[1].body).envelope.id == "00000000000000ab-2");
}

}  // namespace app
