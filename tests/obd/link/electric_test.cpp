#include <fstream>
#include <sstream>

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "obd/profiles/signal_files.hpp"
#include "obd/protocol/services/vin.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

const Names battery_signals{"state_of_charge", "cell_voltage_spread", "rear_left_tire_pressure",
                            "speed"};

Catalogue catalogue_of(const std::string& text) {
  const profiles::SignalFile file{"profile", text};
  return profiles::load_signals({&file, 1}).catalogue;
}

/// Service 21 on a maker's 11-bit ids, 29-bit ids and extended addressing, all in one car.
Catalogue example_profile() {
  std::ostringstream text;
  text << std::ifstream("docs/examples/simulated-ev.json").rdbuf();
  return catalogue_of(text.str());
}

/// 24 cells, each behind a read of its own.
Catalogue many_cells() {
  std::string toml;
  for (int cell = 10; cell < 34; ++cell) {
    const std::string number = std::to_string(cell);
    toml.append("[cell_").append(number).append("]\ndid = ").append(number);
    toml +=
        "\necu = 0x7E7\nbits = 16\ndivisor = 1000\nmax = 4.5\nunit = 'V'\nstands_for = "
        "'cell_voltage'\n";
  }
  return catalogue_of(toml);
}

class ElectricCar : public Car {
 public:
  explicit ElectricCar(Catalogue catalogue = example_profile(), const Names& words = {"electric"})
      : Car(words) {
    setup.catalogue = std::move(catalogue);
    options.parking.take_signs_from(setup.catalogue);
  }

  /// It drives until `stop`, and then stands, switched on or on a charger.
  void stand_from(double stop, bool charges, double drives_off = 1e6) {
    setup.drive = make_drive(
        {{"speed", {{0, 50}, {stop - 1, 50}, {stop, 0}, {drives_off, 0}, {drives_off + 1, 50}}},
         {"is_charging", {{0, 0}, {stop, charges ? 1 : 0}}},
         {"state_of_charge", {{0, 60}}}},
        1000h);
  }

  LinkOptions options{.budget = 4};
};

TEST_CASE("a car without standard PIDs is found and polled, on both links and with a lossy bus") {
  const bool on_can = GENERATE(false, true);
  ElectricCar car(example_profile(), {"electric", GENERATE("default", "lost-reply", "lost-frame")});
  Rig& rig = on_can ? car.connect(car.plug_in<MockController>().link(car.options), battery_signals)
                    : car.connect(battery_signals, car.options);
  rig.run_until(90s);
  CHECK(rig.states() == "connecting online");
  CHECK(rig.all<Denied>().empty());
  CHECK(car.worst_second() <= 4);
  CHECK(rig.values("rear_left_tire_pressure") == std::set<double>{260});
  CHECK(rig.readings("state_of_charge").back().value == Approx(11.25).margin(0.2));
  CHECK(rig.readings("cell_voltage_spread").back().value == Approx(0.34).margin(0.01));
  CHECK(rig.readings("speed").back().value == 120);
}

TEST_CASE("standard PIDs and a profile's ids of both widths take turns") {
  ElectricCar car(example_profile(), {GENERATE("can11", "can29")});
  car.setup.drive = make_drive({{"rpm", {{0, 800}}},
                                {"SIM_SOC", {{0, 55}}},
                                {"SIM_12V", {{0, 14}}},
                                {"SIM_TP_FL", {{0, 2}}}},
                               1h);
  const Names signals{"SIM_SOC", "rpm", "SIM_12V", "mil", "SIM_TP_FL"};
  Rig& rig = car.connect(signals, car.options).run_until(60s);
  for (const std::string& signal : signals) {
    CHECK(rig.count(signal, 30s) >= 15);
  }
  CHECK(rig.all<Denied>().empty());
  CHECK(car.false_samples.empty());
}

TEST_CASE(
    "a long array finds its weak cell, leaves out absent ones, and is blind once one is lost") {
  ElectricCar car(many_cells());
  Tracks tracks;
  // The load moves all cells by more than the weak one differs.
  for (int cell = 10; cell < 33; ++cell) {
    for (int time = 0; time <= 200; time += 10) {
      tracks["cell_" + std::to_string(cell)].emplace_back(time, time % 20 == 0 ? 3.9 : 3.6);
    }
  }
  tracks["cell_33"] = {{0, 5.1}};
  for (auto& [time, volts] : tracks["cell_17"]) {
    volts += time > 150 ? 2 : 0;
  }
  for (auto& [time, volts] : tracks["cell_21"]) {
    volts -= time > 60 ? 0.2 : 0;
  }
  car.setup.drive = make_drive(tracks, 200s);
  Rig& rig = car.connect({"cell_voltage_spread"}, {.budget = 10}).run_until(200s);
  for (const auto& [time, spread] : rig.readings("cell_voltage_spread")) {
    CAPTURE(time);
    CHECK((time > 60s || spread < 0.02));
    CHECK((time < 75s || time > 150s || spread == Approx(0.2).margin(0.02)));
  }
  CHECK(rig.count("cell_voltage_spread", 75s, 150s) > 100);
  CHECK(rig.count("cell_voltage_spread", 165s) == 0);
}

TEST_CASE("a car that charges is left alone, unless the user wants it watched") {
  ElectricCar car;
  car.stand_from(100, true);
  car.options.parking.watch_charging = GENERATE(false, true);
  Rig& rig = car.connect({"state_of_charge"}, car.options).run_until(40min);
  if (car.options.parking.watch_charging) {
    CHECK(rig.states() == "connecting online");
  } else {
    CHECK(rig.states() == "connecting online asleep");
    CHECK(car.requests(200s) == 0);
  }
}

TEST_CASE("an electric car that stands is looked at five more times, and then left alone") {
  ElectricCar car;
  car.stand_from(100, false);
  car.options.parking.watch_charging = GENERATE(false, true);
  Rig& rig = car.connect({"state_of_charge"}, car.options).run_until(3h);
  CHECK(rig.entered(LinkState::asleep) > 400s);
  CHECK(rig.entered(LinkState::asleep) < 420s);
  CHECK(std::ranges::count(rig.all<StateChanged>(), LinkState::online, &StateChanged::state) == 6);
  CHECK(car.requests(45min) == 0);
}

TEST_CASE("an electric car that drives off after a long wait is watched again") {
  ElectricCar car;
  car.stand_from(100, false, 520);
  Rig& rig = car.connect({"state_of_charge"}, car.options).run_until(20min);
  CHECK(rig.entered(LinkState::asleep, 520s) == never);
  CHECK(rig.count("state_of_charge", 11min) > 1000);
}

TEST_CASE("a refusal for want of a session is reported, and none is entered") {
  ScriptedAdapter adapter;
  adapter.replies["221234"] = "7EC 03 7F 22 7F \r\r>";
  const Catalogue catalogue =
      catalogue_of(R"({"diagnosticLevel": "C0", "commands": [{"hdr": "7E4", "cmd": {"22": "1234"},
      "signals": [{"id": "X", "fmt": {"len": 8}}]}]})");
  Rig rig(adapter.link(), {"X", "rpm"}, catalogue);
  rig.run_until(30s);
  CHECK_THAT(rig.car.causes.at(0),
             Catch::Contains("refused with 7F") && Catch::Contains("diagnostic session"));
  CHECK(adapter.count("221234") == 1);
  CHECK(adapter.count("10C0") == 0);
}

TEST_CASE("an ECU that wakes late is found") {
  ScriptedAdapter adapter;
  Rig rig(adapter.link(), {"late", "rpm"}, catalogue_of("[late]\ndid = 0x1234\necu = 0x744"));
  CHECK(rig.run_until(30s).unsupported() == Names{"late"});
  adapter.replies["221234"] = "7AE 04 62 12 34 07 \r\r>";
  CHECK(rig.run_until(120s).values("late") == std::set<double>{7});
  CHECK(adapter.count("ATCRA7AE") > 0);
}

TEST_CASE("the VIN chooses between the model years of a profile") {
  CHECK(model_year_of("1N4AZ1CP5JC000001") == 2018);
  CHECK_FALSE(model_year_of("WBY1Z21000V000001"));
  Car car;
  car.setup.catalogue = catalogue_of(R"({"commands": [
      {"hdr": "7E4", "cmd": {"21": "01"}, "filter": {"to": 2023}, "signals": [{"id": "OLD", "fmt": {"len": 8}}]},
      {"hdr": "7E4", "cmd": {"21": "01"}, "filter": {"from": 2024}, "signals": [{"id": "NEW", "fmt": {"bix": 8, "len": 8}}]}]})");
  car.setup.drive = make_drive({{"NEW", {{0, 9}}}}, 1h);
  car.setup.car.chassis_number = GENERATE(false, true);
  Rig& rig = car.connect({"OLD", "NEW"}).run_until(20s);
  CHECK(rig.unsupported() == (car.setup.car.chassis_number ? Names{"OLD", "NEW"} : Names{"OLD"}));
  CHECK_THAT(rig.car.causes.at(0), Catch::Contains("--model-year"));
}

}  // namespace
}  // namespace obd::test
