#include "bench.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {
namespace {

const std::string counting = R"(
    input speed : Float64
    output metres := total(speed) / 3.6
    #[name="long"] trigger speed > 30 for 20s
    #[name="far"] trigger metres > 254
)";
const std::string kept = "input speed : Float64  #[persist] output metres := total(speed) / 3.6\n";
const std::string moving = R"(#[name="moving"] trigger speed > 0)";

Lines vehicles_of(const Collector& sink) {
  return sink.lines<Alert>([](const Alert& alert) {
    return fmt::format("{} {} {}", name(alert.state), alert.rule, alert.envelope.vehicle);
  });
}

}  // namespace

TEST_CASE("a reload keeps the state of the rules that it does not change") {
  Bench bench(counting);
  bench.hold(0s, 10s, {{"speed", 36}});
  bench.pipeline.replace(program_of(R"(input rpm : Float64 // A comment.
      #[name="new"] trigger speed > 31 for 20s)" +
                                    counting));
  bench.hold(11s, 40s, {{"speed", 36}});
  bench.pipeline.finish();
  CHECK(bench.alerts() == Lines{"20 raised long", "26 raised far", "31 raised new"});
  CHECK(bench.all<Trip>().at(0).distance == 0.4);
}

TEST_CASE("a pipeline that begins from another's situation goes on as that one does") {
  Bench before(counting);
  before.hold(100s, 122s, {{"speed", 36}});
  Bench after(counting);
  after.tell(122s, before.pipeline.situation());
  after.hold(123s, 130s, {{"speed", 36}});
  after.give(131s, {{"speed", 0}});
  CHECK(after.alerts() == Lines{"126 raised far", "131 cleared long"});
  CHECK(after.all<Alert>().back().duration == Time(11s));
}

TEST_CASE("a reload keeps the alerts of rules that stay, and clears those of rules that go") {
  Bench bench(R"(input x : Float64  #[name="stays"] trigger x > 5  #[name="goes"] trigger x > 6)");
  bench.give(1s, {{"x", 9}});
  bench.pipeline.advance(10s);
  bench.pipeline.replace(program_of(R"(input x : Float64  #[name="stays"] trigger x > 8)"));
  bench.give(11s, {{"x", 7}});
  CHECK(bench.alerts() ==
        Lines{"1 raised stays", "1 raised goes", "10 cleared goes", "11 cleared stays"});
  CHECK(bench.all<Alert>().back().duration == Time(10s));
}

TEST_CASE("an instance's alert outlives a reload that leaves its rule alone") {
  const std::string rule = R"(input x : Float64  #[name="seen"] trigger(p: Float64)
      spawn when x > 0 with x  eval when x == p || x != p with "seen"  close when x == -p)";
  Bench bench(rule);
  bench.give(1s, {{"x", 1}});
  bench.pipeline.replace(program_of(rule + "\n// A comment."));
  bench.give(2s, {{"x", -1}});
  CHECK(bench.alerts() == Lines{"1 raised seen", "2 cleared seen"});
}

TEST_CASE("a persisted stream that one reload removes is there again after the next") {
  Bench bench(kept);
  bench.hold(0s, 10s, {{"speed", 36}});
  bench.pipeline.replace(program_of("input speed : Float64\n" + moving));
  bench.pipeline.replace(program_of(kept));
  bench.hold(11s, 12s, {{"speed", 36}});
  CHECK(bench.values_of("metres").back() == "12 110.0");
}

TEST_CASE("an alert from before the VIN clears under the id that raised it") {
  Bench bench("input speed : Float64\n" + moving);
  bench.tell(0s, {.vehicle = "unknown"});
  bench.give(1s, {{"speed", 5}});
  bench.tell(2s, {.vehicle = "VIN"});
  bench.give(3s, {{"speed", 0}});
  bench.give(4s, {{"speed", 5}});
  CHECK(vehicles_of(bench) ==
        Lines{"1 raised moving unknown", "3 cleared moving unknown", "4 raised moving VIN"});
}

TEST_CASE("another vehicle inherits neither totals nor alerts") {
  Bench first(kept + moving);
  first.tell(0s, {.vehicle = "A"});
  first.hold(0s, 10s, {{"speed", 36}});

  Bench bench(kept + moving + R"(#[name="early"] trigger @1Hz now < 5)");
  bench.tell(0s, first.pipeline.situation());
  bench.tell(2500ms, {.vehicle = "B", .memory = Memory()});
  bench.hold(3s, 4s, {{"speed", 36}});
  CHECK(vehicles_of(bench) ==
        Lines{"1 raised early A", "2.5 cleared early A", "3 raised moving B", "3 raised early B"});
  CHECK(bench.values_of("metres").back() == "4 10.0");
}

}  // namespace app
