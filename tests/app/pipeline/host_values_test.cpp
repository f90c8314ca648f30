#include "bench.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {
namespace {

const std::string parking = "input speed : Float64  input parked : Bool  trigger parked";

}  // namespace

TEST_CASE("parked follows what the source states, in ticks while the car is silent") {
  Bench bench(parking);
  bench.tell(0s, {.presence = Presence::awake});
  bench.give(1s, {{"speed", 5}});
  bench.tell(2s, {.presence = Presence::unknown});
  bench.tell(25s, {.presence = Presence::parked});
  bench.wait_until(45s);
  CHECK(bench.values_of("parked") == Lines{"1 false", "31 true", "41 true"});
}

TEST_CASE("in a log, a pause of a minute is parking from its thirtieth second on") {
  Bench bench(parking);
  bench.play("time,speed\n0,5\n59,5\n119,5\n");
  CHECK(bench.values_of("parked") ==
        Lines{"0 false", "59 false", "89 true", "99 true", "109 true", "119 false"});
}

TEST_CASE("a log's positions do not hide that the car is parked") {
  Bench bench(parking);
  bench.play("time,speed,latitude\n0,5,49\n20,#,49\n40,#,49\n45,#,49\n50,#,49\n55,#,49\n60,#,49\n");
  CHECK(bench.values_of("parked") == Lines{"0 false", "20 false", "60 true"});
}

TEST_CASE("a trace's own column takes the host's place, also where it is blank") {
  Bench bench(parking);
  bench.play("time,speed,parked\n0,5,#\n200,5,true\n");
  CHECK(bench.values_of("parked") == Lines{"200 true"});
}

TEST_CASE("a clock that jumps by decades is not filled with ticks") {
  Bench bench(parking);
  bench.play("time,speed\n0,5\n2000000000,5\n");
  CHECK(bench.pipeline.findings().events < 300'000);
}

TEST_CASE("the trip's time and distance start again with each trip, and stay while it is parked") {
  Bench bench(
      R"(input trip_time : Float64  #[unit="m"] input trip_distance : Float64  input parked : Bool  trigger parked)");
  bench.play("time,speed\n0,36\n50,36\n110,72\n120,72\n");
  CHECK(bench.values_of("trip_time") ==
        Lines{"0 0.0", "50 50.0", "80 50.0", "90 50.0", "100 50.0", "110 0.0", "120 10.0"});
  CHECK(bench.values_of("trip_distance").at(2) == "80 500.0");
  CHECK(bench.values_of("trip_distance").back() == "120 200.0");
}

TEST_CASE("the hour and the weekday follow the source's clock, and are stale while it is unset") {
  Bench bench("input speed : Float64  input hour, weekday : UInt64  trigger hour + weekday > 99");
  bench.tell(0s, {.presence = Presence::awake});
  bench.give(1s, {{"speed", 5}});
  const Instant sunday_night = std::chrono::sys_days(2026y / 3 / 1) + 22h + 59min + 55s;
  bench.tell(2s, {.dating = Dating::in_zone(sunday_night, 1h)});
  bench.give(3s, {{"speed", 5}});
  bench.give(6s, {{"speed", 5}});
  CHECK(bench.values_of("hour") == Lines{"3 23", "6 0"});
  CHECK(bench.values_of("weekday") == Lines{"3 7", "6 1"});
  CHECK(bench.statuses() ==
        Lines{"1 stale hour", "1 stale weekday", "3 online hour", "3 online weekday"});
}

TEST_CASE("one instant has one hour, as a Unix time and in UTC") {
  ::setenv("TZ", "EST5", 1);
  ::tzset();
  const std::string stamp = GENERATE("1772442000", "2026-03-02T09:00:00Z",
                                     "2026-03-02 09:00:00 UTC", "2026-03-02T04:00:00-05:00");
  Bench bench("input speed, hour : Float64  trigger hour > speed");
  bench.play("time,speed\n" + stamp + ",5\n");
  CHECK(bench.values_of("hour") == Lines{"0 4.0"});
}

}  // namespace app
