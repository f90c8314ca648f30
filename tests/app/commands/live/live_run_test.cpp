#include "app/commands/live/live_run.hpp"

#include <set>

#include "obd/link/open.hpp"
#include "obd/loop/virtual_loop.hpp"
#include "obd/sim/setup.hpp"
#include "tests/support/catch.hpp"

namespace app {
namespace {

using namespace std::chrono_literals;

constexpr Time fix_period = 333'333'337ns;

/// Pushes the number of its fix, at times that no request shares.
class Receiver final : public obd::PushSource {
 public:
  std::string_view name() const override { return "receiver"; }
  void want(std::span<const obd::Signal> signals) override {
    signal_ = static_cast<obd::WantedIndex>(std::ranges::find(signals, "fix", &obd::Signal::name) -
                                            signals.begin());
  }
  std::vector<obd::Sample> take_samples() override { return std::exchange(samples_, {}); }

  Time deadline() const override { return (fixes_ + 1) * fix_period; }
  void advance(Time now) override {
    if (now >= deadline()) {
      samples_.push_back({signal_, static_cast<double>(++fixes_)});
    }
  }
  bool has_events() const override { return !samples_.empty(); }

 private:
  obd::WantedIndex signal_ = 0;
  int fixes_ = 0;
  std::vector<obd::Sample> samples_;
};

obd::Catalogue catalogue_of_all_origins() {
  const obd::Catalogue standard;
  std::vector<obd::Signal> signals(standard.all().begin(), standard.all().end());
  signals.push_back({.name = "fix", .origin = obd::PushedValue{"receiver"}});
  // No signal file can say this: service 2F drives an actuator.
  signals.push_back(
      {.name = "horn", .origin = obd::DiagnosticRead{{.number = 1, .service = 0x2F}}});
  return obd::Catalogue(std::move(signals));
}

/// A run on the simulated car in virtual time, and all that it has published.
struct Drive : Sink {
  Drive() { setup.pace.reset(); }

  RecordKinds wanted() const override {
    return {RecordKind::status, RecordKind::value, RecordKind::request};
  }
  void publish(const Record& record) override { records.push_back(record); }

  void run(const std::string& spec) {
    const std::vector<lola::Source> sources{{"test.lola", spec}};
    const Rules rules = make_rules(sources, catalogue_of_all_origins());
    const auto program = std::make_shared<Program>(rules);
    program->plan_polling(schedule::Policy::margin);
    const auto link = obd::open_link(loop, setup, {});
    LiveRun live(loop, *link, program, *this, options);
    live.run_to_end();
    statistics = live.statistics();
  }

  void attach(Receiver& receiver) {
    loop.attach(receiver);
    options.push_sources = {&receiver};
  }

  std::vector<Time> times_of(const std::string& stream) const {
    std::vector<Time> times;
    for (const Record& record : records) {
      const auto* update = std::get_if<Update>(&record.body);
      if (update != nullptr && update->stream == stream) {
        times.push_back(record.t);
      }
    }
    return times;
  }

  std::set<std::string> unsupported() const {
    std::set<std::string> signals;
    for (const Record& record : records) {
      const auto* status = std::get_if<Status>(&record.body);
      if (status != nullptr && name(status->state) == "unsupported") {
        signals.insert(status->signal()->signal);
      }
    }
    return signals;
  }

  obd::VirtualLoop loop;
  obd::sim::Setup setup;
  LiveOptions options{.duration = 60s};
  std::vector<Record> records;
  RunStatistics statistics;
};

const std::string polled = "input speed : Float64\ninput rpm : Float64\ntrigger speed > 100\n";
const std::string unpolled = "input fix : Float64\ninput trip_time : Float64\n";

TEST_CASE("pushed and host values cost no request, and move no reading by a nanosecond") {
  Drive alone;
  alone.run(polled);
  Drive joined;
  Receiver receiver;
  joined.attach(receiver);
  joined.run(polled + unpolled + "output both := speed + trip_time");

  CHECK(joined.statistics.requests == alone.statistics.requests);
  CHECK(joined.times_of("speed").size() > 100);
  CHECK(joined.times_of("speed") == alone.times_of("speed"));
  CHECK(joined.times_of("both") == joined.times_of("speed"));
  CHECK(joined.unsupported().empty());
}

TEST_CASE("a pushed value is judged at its exact time, also while the car sleeps") {
  Drive drive;
  Receiver receiver;
  drive.attach(receiver);
  drive.setup.faults.add(obd::sim::Fault::ignition_off, {.from = 20s});
  drive.run(polled + "input fix : Float64");

  const std::vector<Time> times = drive.times_of("fix");
  REQUIRE(std::ssize(times) == 60s / fix_period);
  for (std::size_t fix = 0; fix < times.size(); ++fix) {
    REQUIRE(times[fix] == static_cast<int>(fix + 1) * fix_period);
  }
  CHECK(drive.times_of("speed").back() < 21s);
}

TEST_CASE_METHOD(Drive, "a signal whose source is missing is reported as unsupported") {
  run(polled + unpolled);
  CHECK(unsupported() == std::set<std::string>{"fix"});
}

TEST_CASE_METHOD(Drive, "a command that the gate denies is told and counted, and polling goes on") {
  std::vector<std::string> denied;
  options.on_denied = [&](const std::string& command) {
    denied.push_back(command);
  };
  run(polled + "input horn : Float64");

  REQUIRE_FALSE(denied.empty());
  CHECK(denied.front() == "2F01");
  CHECK(statistics.denied == denied.size());
  CHECK(times_of("speed").size() > 100);
  CHECK(unsupported() == std::set<std::string>{"horn"});
}

}  // namespace
}  // namespace app
