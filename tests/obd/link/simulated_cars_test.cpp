#include <algorithm>
#include <cmath>
#include <random>

#include "catch_time.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;
using sim::Fault;

TEST_CASE("every protocol and kind of car gives true samples, a VIN and its trouble codes") {
  const Names words =
      GENERATE(Names{"can11"}, Names{"can29"}, Names{"can11-250k"}, Names{"can29-250k"},
               Names{"j1850-pwm"}, Names{"j1850-vpw"}, Names{"iso9141"}, Names{"kwp-slow"},
               Names{"kwp-fast"}, Names{"j1979-2"}, Names{"j1979-2", "can29"}, Names{"one-ecu"},
               Names{"six-ecus"}, Names{"four-banks"}, Names{"24v"});
  CAPTURE(words);
  Car car(words);
  car.setup.faults.add(Fault::warning_lamp);
  const Names signals{"rpm", "speed", "short_fuel_trim_1", "long_fuel_trim_1", "maf", "mil"};
  Rig& rig = car.connect(signals).run_until(60s);
  rig.link().read_diagnosis(obd::DiagnosisScope::freeze_frame, rig.now());
  rig.run_until(90s);

  CHECK(rig.states() == "connecting online");
  CHECK(rig.car.vehicle.protocol == car.setup.car.protocol);
  CHECK(rig.car.vehicle.ecus.size() == car.setup.car.ecus);
  CHECK(rig.car.vin.size() == 17);
  for (const std::string& signal : signals) {
    CHECK(rig.count(signal) > 30);
  }
  CHECK(car.false_samples.empty());
  CHECK(car.worst_second() <= 10);

  const auto diagnoses = rig.all<Diagnosis>();
  REQUIRE(diagnoses.size() == 1);
  REQUIRE_FALSE(diagnoses[0].stored.codes.empty());
  CHECK(diagnoses[0].freeze_frame_code == diagnoses[0].stored.codes[0]);
  CHECK(diagnoses[0].stored.complete);
  CHECK(diagnoses[0].lamp_on == true);
  CHECK_FALSE(diagnoses[0].pending.codes.empty());
  CHECK(diagnoses[0].freeze_frame.size() >= 3);
}

TEST_CASE("no fault gives a false sample or breaks the budget, and polling goes on", "[large]") {
  const std::string protocol = GENERATE("can11", "can29", "kwp-fast", "j1850-vpw");
  for (const sim::FaultInfo& fault : sim::fault_table()) {
    if (fault.fault == Fault::modem) {
      continue;
    }
    CAPTURE(protocol, fault.name);
    Car car({protocol, std::string(fault.name)});
    Rig& rig = car.connect(usual_signals, {.budget = 6}).run_until(150s);
    CAPTURE(rig.states());
    CHECK(car.false_samples.empty());
    CHECK(car.worst_second() <= 6);
    CHECK(rig.count("rpm", 120s) >= 8);
  }
}

TEST_CASE("random faults together give no false sample, and the link recovers when they end",
          "[large]") {
  const auto seed = GENERATE(range(1U, 41U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  const Names protocols{"can11", "can29", "iso9141", "j1850-pwm", "j1979-2"};
  Car car({protocols[seed % protocols.size()]});
  car.setup.seed = seed;
  for (int count = 0; count < 8; ++count) {
    const sim::FaultInfo& fault = sim::fault_table()[random() % sim::fault_count];
    const Time from = std::chrono::milliseconds(5000 + random() % 60'000);
    // These change what the car is, rather than what happens to it.
    if (!fault.permanent && fault.fault != Fault::ignition_off) {
      car.setup.faults.add(fault.fault,
                           {from, from + std::chrono::milliseconds(random() % 20'000)});
    }
  }
  Rig& rig = car.connect().run_until(180s);
  CAPTURE(rig.states());
  CHECK(car.false_samples.empty());
  CHECK(car.worst_second() <= 10);
  CHECK(rig.count("rpm", 160s) >= 10);
}

TEST_CASE("the budget is kept in every second, and all but used up", "[large]") {
  const double budget = GENERATE(0.5, 1, 2, 2.5, 4, 8, 16, 20);
  const std::size_t max_pids = GENERATE(1U, 6U);
  CAPTURE(budget, max_pids);
  Car car;
  Rig& rig = car.connect(usual_signals, {.budget = budget, .max_pids = max_pids}).run_until(150s);
  rig.link().read_diagnosis(obd::DiagnosisScope::freeze_frame, rig.now());
  rig.run_until(160s);

  CHECK(static_cast<double>(car.worst_second()) <= std::ceil(budget));
  CHECK(static_cast<double>(car.requests(50s, 150s)) >= 0.985 * 100 * budget - 1);
  CHECK(rig.car.max_channels == std::min<std::size_t>(max_pids, 5));
}

TEST_CASE("an adapter's protocol search and keep-alives stay within a small budget") {
  const std::string protocol = GENERATE("can29-250k", "iso9141", "kwp-slow", "j1850-vpw");
  const double budget = GENERATE(0.3, 1, 4);
  CAPTURE(protocol, budget);
  Car car({protocol});
  Rig& rig = car.connect({"rpm"}, {.budget = budget}).run_until(200s);
  rig.polls = false;
  rig.run_until(300s);
  CHECK(rig.entered(LinkState::offline) == never);
  CHECK(rig.count("rpm") > 10);
  CHECK(static_cast<double>(car.worst_second()) <= std::ceil(budget));
}

TEST_CASE("a lost adapter or ECU ends in offline or a channel down, and then in recovery") {
  const std::string fault = GENERATE("unplug", "brown-out", "half-open", "hang-up", "silent-ecu");
  CAPTURE(fault);
  Car car({fault, "one-ecu"});
  Rig& rig = car.connect().run_until(45s);
  CHECK(rig.states() == "connecting online offline online");
  CHECK(rig.entered(LinkState::offline) < 18s);
  CHECK(rig.count("rpm", 35s) > 90);
}

TEST_CASE("the PIDs of a silent ECU go down while another answers, and come back") {
  Car car({"silent-ecu"});
  Rig& rig = car.connect({"rpm"}).run_until(45s);
  const auto changes = rig.all<ChannelChanged>();
  CHECK(rig.states() == "connecting online");
  REQUIRE(changes.size() == 2);
  CHECK_FALSE(changes[0].working);
  CHECK(changes[1].working);
  CHECK(rig.count("rpm", 35s) > 90);
}

TEST_CASE("a framing that has been misread is read anew") {
  Car car({"iso9141"});
  car.setup.faults.add(Fault::no_checksum, {0s, 30s});
  CHECK(car.connect().run_until(70s).count("rpm", 60s) >= 8);
  CHECK(car.false_samples.empty());
}

TEST_CASE("a PID that keeps failing stops eating the budget") {
  Car car({"dead-pid"});
  Rig& rig = car.connect({"rpm", "coolant_temp"}, {.max_pids = 1}).run_until(200s);
  const auto requests = rig.all<RequestSent>();
  CHECK(std::ranges::count(requests, std::vector{Pid{0x05}}, &RequestSent::pids) <= 15);
  CHECK(rig.count("rpm", 100s) > 950);
  REQUIRE(rig.all<ChannelChanged>().size() == 1);
  CHECK(rig.all<ChannelChanged>()[0].detail == "NO DATA");
}

TEST_CASE("what the car lacks is unsupported and never asked for, and the rest goes on") {
  Car car({"touchy"});
  car.setup.drive = make_drive({{"rpm", {{0, 900}}}}, 1h);
  Rig& rig = car.connect({"odometer", "rpm", "mil", "adapter_voltage", "speed"}).run_until(100s);
  CHECK(rig.unsupported() == Names{"odometer", "speed"});
  CHECK(rig.values("rpm") == std::set{900.0});
  CHECK(rig.values("mil") == std::set{0.0});
  CHECK(rig.count("adapter_voltage") > 100);
  CHECK(rig.all<Discovered>().size() == 1);
}

TEST_CASE("users' own signals are read from their ECU") {
  Car car({GENERATE("can11", "j1979-2")});
  car.setup.catalogue = Catalogue().with_definitions(R"(
    [gearbox_temp]
    did = 0x1E1C
    ecu = 0x7E1
    bits = 16
    signed = true
    scale = 0.0625
    [absent]
    did = 0x1234
    ecu = 0x7E0
    [nobody]
    did = 0x1235
    ecu = 0x7E6
  )",
                                                     "mine.toml");
  car.setup.drive = make_drive({{"rpm", {{0, 900}}}, {"gearbox_temp", {{0, -12.5}}}}, 1h);
  Rig& rig = car.connect({"rpm", "gearbox_temp", "absent", "nobody"}).run_until(30s);
  CHECK(rig.values("gearbox_temp") == std::set{-12.5});
  CHECK(rig.values("rpm") == std::set{900.0});
  CHECK(rig.count("gearbox_temp", 20s) > 40);
  CHECK(rig.unsupported() == Names{"absent", "nobody"});
}

TEST_CASE("new signals can be wanted at any moment") {
  const auto moment = std::chrono::milliseconds(GENERATE(range(0, 6000, 370)));
  Car car;
  Rig& rig = car.connect({"rpm", "speed"}).run_until(moment);
  rig.want({"coolant_temp"});
  rig.run_until(15s);
  CHECK(rig.states() == "connecting online");
  CHECK(rig.count("coolant_temp") > 50);
  CHECK(car.false_samples.empty());
}

TEST_CASE("a diagnosis is delivered even if the link fails") {
  Car car({"unplug"});
  Rig& rig = car.connect().run_until(GENERATE(9990ms, 12000ms));
  rig.link().read_diagnosis(obd::DiagnosisScope::freeze_frame, rig.now());
  REQUIRE(rig.run_until(15s).all<Diagnosis>().size() == 1);
  CHECK_FALSE(rig.all<Diagnosis>()[0].stored.complete);
}

TEST_CASE("an interrupt ends one wait, and the drive's end all of them") {
  Car car;
  car.setup.loop = false;
  Rig& rig = car.connect().run_until(10s);
  while (rig.wait(10s)) {
  }
  rig.loop().interrupt();
  CHECK_FALSE(rig.wait(never));
  CHECK(rig.now() == 10s);
  CHECK(rig.run_until(1h).drive_has_ended);
  CHECK(rig.now() == sim::end_of(car.setup));
}

}  // namespace
}  // namespace obd::test
