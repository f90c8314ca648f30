#include "app/outputs/recording/recorder.hpp"

#include <bit>
#include <fstream>
#include <random>

#include <fcntl.h>
#include <sys/stat.h>

#include "app/outputs/recording/recording_file.hpp"
#include "app/sources/logs/trace_reader.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/full_disk.hpp"
#include "tests/support/scratch_folder.hpp"

using namespace std::chrono_literals;
using Catch::Contains;

namespace app {
namespace {

const std::string news_headings = "date,vehicle,presence,ages,memory,units\n";

std::shared_ptr<const Program> program_of(const std::string& spec) {
  return std::make_shared<const Program>(make_rules(std::vector<lola::Source>{{"t.lola", spec}}));
}

struct Recording {
  Samples rpm_at(Time time, double value) const {
    Samples samples(program->wanted);
    samples.time = time;
    samples.set_number(SignalId{0}, value);
    samples.content = Content::reading_of_the_car;
    return samples;
  }

  void record_one(const std::string& to, double value) const {
    Recorder(to, program, Recorder::Pace::live).record(rpm_at(0s, value));
  }

  std::shared_ptr<const Program> program = program_of("input rpm : Float64");
  test::ScratchFolder folder;
  std::string path = folder / "run.csv";
};

Samples random_samples(const WantedSignals& wanted, Time time, std::mt19937_64& random) {
  Samples samples(wanted);
  samples.time = time;
  for (const SignalId id : wanted.ids()) {
    if (wanted[id].host_kind() || random() % 3 == 0) {
      continue;
    }
    if (wanted[id].type == lola::Type::string()) {
      samples.set_text(id, std::string("P0 \"a\",\n(b)").substr(random() % 2));
    } else {
      samples.set_number(id, static_cast<double>(random() % 1000) / 7);
    }
    if (wanted[id].signal->is_polled() && !wanted[id].is_exact &&
        wanted[id].name != "coolant_temp" && random() % 5 == 0) {
      samples.read_earlier.emplace_back(id, time - Time(random() % 999'999'999));
    }
    samples.content = samples.content | content_with(wanted[id].signal);
  }
  return samples;
}

}  // namespace

TEST_CASE_METHOD(Recording, "a recording gives back the very same samples and times") {
  program = program_of(R"(
      #[unit="mph"] input speed : Float64  input rpm : UInt64  input mil : Bool
      input time, coolant_temp, latitude : Float64  input stored_codes : String
      #[pid="0x05"] input exactly : Float64  #[signal="maf"] input date : Float64)");
  const WantedSignals& wanted = program->wanted;
  std::mt19937_64 random(Catch::rngSeed());
  std::vector<Samples> all;
  Recorder recorder(path, program, Recorder::Pace::virtual_time);
  recorder.mark_end(0s);
  for (Time time = 1s; all.size() < 2000; time += Time(random() % 999'999'999)) {
    if (Samples samples = random_samples(wanted, time, random); !samples.empty()) {
      recorder.record(all.emplace_back(std::move(samples)));
    }
  }
  recorder.finish();
  CHECK(recorder.is_whole());
  CHECK_THAT(
      test::contents(path),
      Catch::StartsWith("time,speed [mph],rpm,mil,coolant_temp,latitude,stored_codes,exactly,date,"
                        "speed [km/h],rpm [rpm],coolant_temp [exact],maf,longitude," +
                        news_headings));

  TraceReader reader(path, wanted, {});
  CHECK(reader.next()->news);
  CHECK(reader.next()->content == Content::nothing);
  for (const Samples& expected : all) {
    const Samples& found = *reader.next();
    REQUIRE(found.time == expected.time);
    REQUIRE(found.content == expected.content);
    for (const SignalId id : wanted.ids()) {
      REQUIRE(found.get(id) == expected.get(id));
      REQUIRE(found.read_at(id) == expected.read_at(id));
    }
  }
}

TEST_CASE_METHOD(Recording, "a recording gives back its news, and keeps text as text") {
  const Instant start = std::chrono::sys_days(2026y / 3 / 2) + 7h + 1ms;
  const Dating dating = GENERATE_COPY(Dating::in_zone(start, -210min), Dating{start});
  Samples samples(program->wanted);
  samples.time = 1'000'000'007ns;
  samples.news = {Presence::parked, dating, "=van \"7\",\n2", Memory{.alerts = {{"hot"}}}};
  Recorder(path, program, Recorder::Pace::live).record(samples);
  CHECK_THAT(test::contents(path),
             Contains(dating.local_start ? "2026-03-02T03:30:01.001000007-03:30,\"'=van"
                                         : "2026-03-02T07:00:01.001000007Z,\"'=van"));

  TraceReader reader(path, program->wanted, {});
  const Samples& opening = *reader.next();
  CHECK(opening.time == samples.time);
  CHECK(opening.news->presence == Presence::parked);
  CHECK(opening.news->dating == dating);
  CHECK(opening.news->vehicle == samples.news->vehicle);
  CHECK(opening.news->memory->alerts.at(0).rule == "hot");
  CHECK(reader.next()->content == Content::nothing);
}

TEST_CASE_METHOD(Recording, "a recorder keeps earlier recordings, and touches no other file") {
  for (const double value : {1, 2, 3}) {
    record_one(path, value);
  }
  CHECK_THAT(test::contents(path + ".1"), Contains("\n0.0,1.0,"));
  CHECK_THAT(test::contents(path + ".2"), Contains("\n0.0,2.0,"));
  CHECK_THAT(test::contents(path), Contains("\n0.0,3.0,"));

  std::ofstream(path) << "input rpm : Float64\n";
  CHECK_THROWS_WITH(RecordingFile(path), Contains("is not a recording"));
  CHECK(test::contents(path) == "input rpm : Float64\n");
  CHECK_THROWS_WITH(RecordingFile(folder / "none/run.csv"), Contains("No such file"));
  CHECK_THROWS_WITH(RecordingFile(folder.path()), Contains("Is a directory"));
}

TEST_CASE_METHOD(Recording, "a header that a power cut has shortened is a recording's") {
  const std::string left =
      GENERATE(as<std::string>(), "t", "time", std::string("ti\0\0\0\0", 6), std::string(2, '\0'));
  std::ofstream(path) << left;
  record_one(path, 1);
  CHECK(test::contents(path + ".1") == left);
}

TEST_CASE_METHOD(Recording, "a full disk takes whole rows, and the rest once there is room") {
  RecordingFile file(path);
  std::string rows = "time,rpm\n0.0,1.5\n1.0,2.5\n";
  {
    const test::FullDisk full(20);
    CHECK_THROWS_AS(file.append(rows), std::system_error);
  }
  CHECK(test::contents(path) == "time,rpm\n0.0,1.5\n");
  file.append(rows);
  CHECK(test::contents(path) == "time,rpm\n0.0,1.5\n1.0,2.5\n");
}

TEST_CASE_METHOD(Recording, "rows that the disk has refused are reported, and written later") {
  std::optional<test::FullDisk> full(std::in_place, 0);
  Recorder recorder(path, program, Recorder::Pace::live);
  std::vector<std::string> problems;
  while (problems.empty()) {
    problems = recorder.take_problems();
  }
  recorder.record(rpm_at(1s, 900));
  full.reset();
  recorder.finish();
  CHECK_THAT(problems.front(), Contains("File too large"));
  CHECK(recorder.is_whole());
  CHECK_THAT(test::contents(path), Contains("time,rpm," + news_headings + "1.0,900.0,"));
}

TEST_CASE_METHOD(Recording, "a stalled disk holds up no row, and costs those past the limit") {
  REQUIRE(::mkfifo(path.c_str(), 0600) == 0);
  const base::Descriptor unread(::open(path.c_str(), O_RDONLY | O_NONBLOCK));
  Recorder recorder(path, program, Recorder::Pace::live);
  Samples samples(program->wanted);
  samples.news = {.vehicle = std::string(max_waiting_row_bytes, 'v')};
  recorder.record(samples);
  recorder.record(rpm_at(1s, 900));
  CHECK_THAT(recorder.take_problems().at(0), Contains("is losing rows"));

  const std::jthread reader([this] { test::contents(path); });
  recorder.finish();
  CHECK_FALSE(recorder.is_whole());
}

}  // namespace app
