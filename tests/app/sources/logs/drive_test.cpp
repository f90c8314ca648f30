
#include <fmt/core.h>

#include "app/sources/logs/drive_loader.hpp"
#include "reading.hpp"
#include "tests/support/catch.hpp"

namespace {

using namespace std::chrono_literals;
using Catch::Contains;

obd::sim::Drive drive_of(const std::string& trace) {
  return app::load_drive(test::TraceFile(trace).path, {}, {});
}

/// The whole seconds at which the signal has an update.
std::vector<std::int64_t> updates(const obd::sim::Drive& drive, std::string_view signal) {
  std::vector<std::int64_t> seconds;
  for (const auto& point : drive.find(signal)->points()) {
    seconds.push_back(point.time / 1s);
  }
  return seconds;
}

/// A log with a row a second, in which `turns` says whose answer each row brings.
std::string round_robin_log(std::string_view turns) {
  std::string log = "time,rpm,speed,coolant_temp\n";
  std::string rpm;
  std::string speed;
  std::string coolant;
  for (std::size_t row = 0; row < turns.size(); ++row) {
    if (turns[row] == 'r') {
      rpm = std::to_string(800 + row);
    } else if (turns[row] == 's') {
      speed = row < 70 ? "0" : "9";
    } else {
      coolant = "90";
    }
    log += fmt::format("{},{},{},{}\n", row, rpm, speed, coolant);
  }
  return log;
}

std::string rounds(int count) {
  std::string turns;
  for (int round = 0; round < count; ++round) {
    turns += "rsc";
  }
  return turns;
}

}  // namespace

TEST_CASE("a drive has every signal in its own unit, and the ignition") {
  const obd::sim::Drive drive = drive_of(
      "time,Speed (mph),mil,ignition,Fuel type,note\n0,50,false,1,Diesel,x\n4,#,true,0,,y\n"
      "9,#,#,#,#,#\n");
  CHECK(drive.tracks().size() == 3);
  CHECK(drive.find("speed")->held(0s) == 80.4672);
  CHECK(drive.find("mil")->held(4s) == 1);
  CHECK(drive.find("ignition")->held(4s) == 0);
  CHECK(drive.duration() == 9s);
  CHECK_THROWS_WITH(drive_of("time,speed\n1,#\n"), Contains("no readings"));
}

TEST_CASE("a recording's car is parked where its run found it so") {
  const obd::sim::Drive drive = drive_of(
      "time,speed,presence,units\n0,#,unknown,\"{\"\"speed\"\":\"\"km/"
      "h\"\"}\"\n1,#,awake,#\n2,50,#,#\n"
      "9,#,parked,#\n90,#,unknown,#\n91,#,awake,#\n92,50,#,#\n");
  CHECK(drive.find("ignition")->held(0s) == 1);
  CHECK(drive.find("ignition")->held(90s) == 0);
  CHECK(drive.find("ignition")->held(91s) == 1);
}

TEST_CASE("a round-robin log's repeats are dropped, and its equal answers kept") {
  const obd::sim::Drive drive = drive_of(round_robin_log(rounds(25)));
  for (const auto& [signal, turn] : {std::pair{"rpm", 0}, {"speed", 1}, {"coolant_temp", 2}}) {
    std::vector<std::int64_t> expected;
    for (int second = turn; second < 75; second += 3) {
      expected.push_back(second);
    }
    CHECK(updates(drive, signal) == expected);
  }
  // The car stands until the last answer of 0, and only then moves off.
  CHECK(drive.find("speed")->interpolated(67s) == 0);
  CHECK(drive.find("speed")->interpolated(68s) == Approx(3));
}

TEST_CASE("a lost answer shifts the turns without misplacing a change") {
  const obd::sim::Drive drive = drive_of(round_robin_log(rounds(10) + "rs" + rounds(15)));
  CHECK(drive.find("speed")->interpolated(69s) == 0);
  CHECK(drive.find("speed")->interpolated(72s) == 9);
  CHECK(updates(drive, "rpm").size() == 26);
}

TEST_CASE("in any other table every cell is an update") {
  std::string steps = "time,speed,rpm\n";
  for (int second = 0; second < 200; ++second) {
    steps += fmt::format("{},{},{}\n", second, second / 10 % 2 * 140, (second + 5) / 10 % 2);
  }
  CHECK(updates(drive_of(steps), "speed").size() == 200);

  std::string stops = "time,speed,rpm\n";
  for (int second = 0; second < 200; ++second) {
    stops += fmt::format("{},{},800\n", second, second / 2 % 2 * 40);
  }
  CHECK(updates(drive_of(stops), "speed").size() == 200);
}

TEST_CASE("a drive may have as many values as the limit, and no more", "[large]") {
  std::string trace =
      "time,rpm,speed,maf,throttle,pedal_d,pedal_e,pedal_f,oil_temp,odometer,ethanol\n";
  trace += "0,1,1,1,1,1,1,1,1,1,1\n";
  for (std::size_t row = 1; row < app::max_drive_values / 10; ++row) {
    trace += "1,1,1,1,1,1,1,1,1,1,1\n";
  }
  CHECK(drive_of(trace).duration() == 1s);
  CHECK_THROWS_WITH(drive_of(trace + "2,1,,,,,,,,,\n"), Contains("may have 5000000 values"));
}
