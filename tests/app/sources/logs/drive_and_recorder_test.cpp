#include <bit>
#include <random>

#include <fmt/core.h>

#include "app/sources/logs/drive_loader.hpp"
#include "app/sources/logs/recorder.hpp"
#include "reading.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/full_disk.hpp"

namespace {

using namespace std::chrono_literals;
using app::Recorder;
using Catch::Contains;

constexpr auto first_input = lola::id_at<lola::InputId>(0);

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

void record_one(const std::string& path, const app::Rules& rules, double value) {
  lola::Event event(rules.spec);
  event.set_real(first_input, value);
  Recorder(path, rules, Recorder::Pace::live).record(event);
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

TEST_CASE("a recording gives back the very same values and times") {
  const app::Rules rules = test::rules_of(
      "input f : Float64\ninput i : Int64\ninput time : Float64\ninput p : (String, Bool, Bytes)\n"
      "input s : String\n#[unit=\"mph\"]\ninput speed : Float64");
  const test::ScratchFolder folder;
  const std::string path = folder / "run.csv";
  std::mt19937_64 random(Catch::rngSeed());
  std::vector<lola::Event> events;
  Recorder recorder(path, rules, Recorder::Pace::virtual_time);
  for (std::chrono::nanoseconds time{}; events.size() < 2000;
       time += random() % 999'999'999 * 1ns) {
    lola::Event& event = events.emplace_back(rules.spec);
    event.time = time;
    const lola::Value text{std::string(" \"a\",\n(b) ").substr(random() % 8)};
    const std::vector<lola::Value> values{{std::bit_cast<double>(random())},
                                          {static_cast<std::int64_t>(random())},
                                          {},
                                          {lola::Value::Tuple{text, {random() % 2 == 0}, text}},
                                          text,
                                          {static_cast<double>(random() % 255) / 1.609344}};
    for (std::size_t input = 0; input < values.size(); ++input) {
      event.set(lola::id_at<lola::InputId>(input),
                random() % 3 == 0 ? lola::Value{} : values[input]);
    }
    recorder.record(event);
  }
  recorder.finish(1h);
  events.emplace_back(rules.spec).time = 1h;

  app::TraceReader reader(path, rules, {});
  lola::Event event(rules.spec);
  for (const lola::Event& expected : events) {
    REQUIRE(reader.next(event));
    REQUIRE(event.time == expected.time);
    for (std::size_t index = 0; index < rules.spec.inputs.size(); ++index) {
      const auto input = lola::id_at<lola::InputId>(index);
      REQUIRE(event.get(input) == expected.get(input));
    }
  }
  CHECK_FALSE(reader.next(event));
  CHECK_THAT(test::contents(path), Catch::StartsWith("time,f,i,p,s,speed [mph]\n0.0,"));
}

TEST_CASE("a recorder keeps earlier recordings, and touches no other file") {
  const app::Rules rules = test::rules_of("input rpm : Float64");
  const test::ScratchFolder folder;
  const std::string path = folder / "run.csv";
  for (const double value : {1, 2, 3}) {
    record_one(path, rules, value);
  }
  CHECK(test::contents(path + ".1") == "time,rpm\n0.0,1.0\n");
  CHECK(test::contents(path + ".2") == "time,rpm\n0.0,2.0\n");
  CHECK(test::contents(path) == "time,rpm\n0.0,3.0\n");

  const test::TraceFile spec("input rpm : Float64\n");
  CHECK_THROWS_WITH(record_one(spec.path, rules, 1), Contains("is not a recording"));
  CHECK(test::contents(spec.path) == "input rpm : Float64\n");
  CHECK_THROWS_WITH(record_one(folder / "none/run.csv", rules, 1), Contains("No such file"));
  CHECK_THROWS_WITH(record_one(folder.path(), rules, 1), Contains("Is a directory"));
}

TEST_CASE("a live recorder writes each row at once, and leaves whole rows on a full disk") {
  const app::Rules rules = test::rules_of("input rpm : Float64");
  const test::ScratchFolder folder;
  const std::string path = folder / "run.csv";
  Recorder recorder(path, rules, Recorder::Pace::live);
  lola::Event event(rules.spec);
  event.set_real(first_input, 1234.5);
  recorder.record(event);
  CHECK(test::contents(path) == "time,rpm\n0.0,1234.5\n");
  {
    const test::FullDisk full(26);
    recorder.record(event);
  }
  recorder.finish(1s);
  CHECK_THAT(recorder.failure(), Contains("cannot record to") && Contains("File too large"));
  CHECK(test::contents(path) == "time,rpm\n0.0,1234.5\n");
}
