#include "bench.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {
namespace {

const std::string fast = R"(input speed : Float64  #[name="fast"] trigger speed > 100)";

/// As "160 silence 0+100": when it was reported, what ended it, its start and its duration.
Lines trips_of(const Collector& sink) {
  return sink.lines<Trip>([](const Trip& trip) {
    return fmt::format("{} {:g}+{:g}", name(trip.ending), base::to_seconds(trip.began),
                       base::to_seconds(trip.duration));
  });
}

}  // namespace

TEST_CASE("a trip adds up its distance, fuel, idling and alerts") {
  Bench bench(fast);
  bench.hold(0s, 100s, {{"speed", 0}, {"rpm", 800}, {"fuel_rate", 3.6}});
  bench.hold(101s, 400s, {{"speed", 120}, {"rpm", 3000}, {"fuel_rate", 3.6}});
  bench.pipeline.finish();

  const Trip trip = bench.all<Trip>().at(0);
  CHECK(trip.distance == 9.983);
  CHECK(trip.fuel == 0.4);
  CHECK_FALSE(trip.fuel_is_estimated);
  CHECK(trip.idling == Time(101s));
  CHECK(trip.top_speed == 120);
  CHECK(trip.alerts == std::map<std::string, std::uint64_t>{{"fast", 1}});
}

TEST_CASE("fuel is estimated from the air only for an engine that is known to burn petrol") {
  const double is_diesel = GENERATE(0, 1);
  Bench bench(fast);
  bench.hold(0s, 745s, {{"speed", 50}, {"maf", 14.7}, {"compression_ignition", is_diesel}});
  bench.pipeline.finish();
  CHECK(bench.all<Trip>().at(0).fuel == (is_diesel == 0 ? std::optional(1.0) : std::nullopt));
}

TEST_CASE("a pause of a minute ends a trip, and a shorter one does not") {
  Bench bench(fast);
  for (const Time time : {0s, 59s, 119s, 120s}) {
    bench.give(time, {{"speed", 50}});
  }
  bench.pipeline.finish();
  CHECK(trips_of(bench) == Lines{"119 silence 0+59", "120 stopped 119+1"});
}

TEST_CASE("parking ends a trip at once, and nothing begins one while it lasts") {
  Bench bench(fast);
  bench.hold(0s, 10s, {{"speed", 50}});
  bench.tell(15s, {.presence = Presence::parked});
  bench.hold(16s, 20s, {{"speed", 1}});
  bench.tell(30s, {.presence = Presence::awake});
  bench.hold(31s, 40s, {{"speed", 50}});
  bench.pipeline.finish();
  CHECK(trips_of(bench) == Lines{"15 parked 0+10", "40 stopped 31+9"});
}

TEST_CASE("standing with the engine off is a trip only if it raises an alert") {
  const std::string limit = GENERATE("-1", "1");
  Bench bench("input speed : Float64  trigger speed > " + limit);
  bench.hold(0s, 10s, {{"speed", 0}, {"rpm", 0}});
  bench.pipeline.finish();
  CHECK(bench.all<Trip>().size() == (limit == "-1" ? 1 : 0));
}

TEST_CASE("a receiver's fixes give a trip its places, and do not keep it going") {
  Bench bench(fast, {.trips = true, .position = true});
  for (Time time = 0s; time <= 200s; time += 1s) {
    bench.give(time, {{"latitude", 49 + base::to_seconds(time) / 8}, {"longitude", 8}});
    if (time <= 16s) {
      bench.give(time, {{"speed", 120}});
    }
  }
  CHECK(trips_of(bench) == Lines{"76 silence 0+16"});
  CHECK(bench.all<Trip>().at(0).start_position == Position{49, 8});
  CHECK(bench.all<Trip>().at(0).end_position == Position{51, 8});
  CHECK(bench.all<Alert>().at(0).position == Position{49, 8});
}

TEST_CASE("a log's trips do not depend on which of its signals the rules read") {
  const std::string log =
      "time,coolant_temp,oil_temp,latitude,longitude\n0,90,#,49,8\n50,#,95,49,8\n100,#,95,49,8\n"
      "150,#,#,49,8\n200,#,#,49,8\n250,90,#,49,8\n";
  const std::string input = GENERATE("coolant_temp", "oil_temp", "latitude");
  Bench bench(fmt::format("input {0} : Float64  trigger {0} > 1000", input));
  bench.play(log);
  CHECK(trips_of(bench) == Lines{"160 silence 0+100", "250 stopped 250+0"});
}

TEST_CASE("a log with nothing of the car is cut into trips by its positions") {
  Bench bench("input gps_speed : Float64  trigger gps_speed > 99",
              {.trips = true, .position = true});
  bench.play("time,latitude,longitude,gps_speed\n0,49,8,72\n50,49,8,72\n");
  CHECK(bench.all<Trip>().at(0).distance == 1);
}

TEST_CASE("a distance goes by the times at which the speeds were read") {
  Bench bench(fast);
  bench.play(
      "time,speed,rpm,ages,units\n10,360,900,speed=10,\"{\"\"speed\"\":\"\"km/"
      "h\"\",\"\"rpm\"\":\"\"rpm\"\"}\"\n"
      "20,360,900,#,#\n");
  CHECK(bench.all<Trip>().at(0).distance == 2);
}

}  // namespace app
