#include "bench.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {
namespace {

using Blind = std::map<std::string, Time>;

const std::string two_rules = R"(
    input speed, coolant_temp : Float64
    #[name="fast"] trigger speed > 100
    #[name="hot"] trigger coolant_temp > 110 && speed.hold(or: 0.0) > 0)";

}  // namespace

TEST_CASE("a signal that stops blinds its rules, in their statuses and in the trip") {
  Bench bench(two_rules);
  bench.hold(0s, 10s, {{"speed", 50}, {"coolant_temp", 90}});
  bench.hold(11s, 99s, {{"speed", 50}});
  bench.hold(100s, 110s, {{"speed", 50}, {"coolant_temp", 90}});
  bench.pipeline.finish();
  CHECK(bench.statuses() == Lines{"31 stale coolant_temp", "100 online coolant_temp"});
  CHECK(bench.all<Trip>().at(0).blind == Blind{{"fast", 0s}, {"hot", 90s}});
}

TEST_CASE("a pause of the whole car is blind time, once, and blames no signal") {
  Bench bench(two_rules);
  for (const Time time : {0s, 20s, 70s}) {
    bench.give(time, {{"speed", 50}});
    bench.give(time + 1s, {{"coolant_temp", 90}});
  }
  bench.pipeline.finish();
  CHECK(bench.statuses().empty());
  CHECK(bench.all<Trip>().at(0).blind == Blind{{"fast", 50s}, {"hot", 51s}});
}

TEST_CASE("a signal that always comes rarely is reported once, and counted every time") {
  Bench bench(two_rules);
  for (Time time = 0s; time < 200s; time += 40s) {
    bench.give(time, {{"coolant_temp", 90}});
    bench.hold(time, time + 39s, {{"speed", 50}});
  }
  bench.pipeline.finish();
  CHECK(bench.statuses().size() == 2);
  CHECK(bench.all<Trip>().at(0).blind.at("hot") == 199s);
}

TEST_CASE("a source's report is published once, and ends with the next value") {
  Bench bench(two_rules);
  for (const Time time : {1s, 2s}) {
    bench.tell(time, {.signals = {{SignalId{1}, SignalState::stale, "no reply"}}});
  }
  bench.give(3s, {{"coolant_temp", 90}});
  CHECK(bench.statuses() == Lines{"1 stale coolant_temp", "3 online coolant_temp"});
}

TEST_CASE("a log that lacks a signal says so, but not of those that only trips would use") {
  Bench bench(two_rules);
  bench.play("time,speed\n5,50\n15,50\n");
  CHECK(bench.statuses() == Lines{"0 unsupported coolant_temp"});
  CHECK(bench.all<Trip>().at(0).blind == Blind{{"fast", 0s}, {"hot", 10s}});
}

TEST_CASE("a rule whose inputs never come together is named") {
  const auto notes_on = [](const std::string& rows) {
    Bench bench(R"(input a, b : Float64  #[name="both"] trigger a > 1 && b > 1)", {},
                {.watches_coverage = true});
    bench.play("time,a,b\n" + rows);
    return bench.pipeline.explain_unjudged();
  };
  CHECK_THAT(notes_on("1,2,#\n2,#,2\n").at(0), Catch::Contains("`both` was never judged"));
  CHECK(notes_on("1,2,#\n2,2,2\n").empty());
  CHECK_THAT(notes_on("1,2,2\n31,2,#\n32,#,2\n61,2,2\n").at(0),
             Catch::Contains("`both` was not judged for 30 s or more"));
}

TEST_CASE("a signal blinds the rules that read it, wait for it, or read what is made from it") {
  Bench bench(R"(
      input rpm, speed, trip_distance : Float64
      output revs := speed * 2
      #[name="reads"] trigger revs > 1
      #[name="holds"] trigger rpm > speed.hold(or: 0.0)
      #[name="waits"] trigger @(rpm && speed) rpm > 1
      output sampled @speed := rpm.hold(or: 0.0)
      #[name="waits_behind"] trigger @1Hz sampled.hold(or: 0.0) > 1
      #[name="spawns"] trigger spawn @speed eval when rpm > 1 with "x"
      #[name="either"] trigger @(rpm || speed) rpm.hold(or: 0.0) > 1
      #[name="far"] trigger trip_distance > 1
      #[name="sees"] trigger rpm > 1)");
  bench.play("time,rpm\n0,0\n");
  CHECK(bench.all<Status>().at(0).signal()->rules ==
        Lines{"reads", "holds", "waits", "waits_behind", "spawns", "far"});
}

}  // namespace app
