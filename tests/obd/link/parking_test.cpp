#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

constexpr Time parked_at = 60s;
constexpr Time started_at = 1h;

/// Drives, halts, is switched off at a minute, and drives again after an hour.
Tracks errand() {
  return {{"speed", {{0, 50}, {40, 50}, {50, 0}, {3605, 0}, {3615, 50}}},
          {"rpm", {{0, 2000}, {40, 2000}, {50, 800}, {3605, 800}, {3615, 2000}}},
          {"coolant_temp", {{0, 90}}},
          {"ignition", {{0, 1}, {60, 0}, {3600, 1}}}};
}

struct ParkedCar : Car {
  explicit ParkedCar(const Names& words = {}) : Car(words) {
    setup.drive = make_drive(errand(), 2h);
  }
};

TEST_CASE("a parked car gets no traffic, keep-alives included, until it is started", "[large]") {
  const Names words =
      GENERATE(Names{"can11"}, Names{"iso9141"}, Names{"kwp-fast"}, Names{"j1850-pwm"},
               Names{"j1979-2"}, Names{"refusing-ecu"}, Names{"24v"});
  const Names signals = GENERATE(Names{"rpm", "speed"}, Names{"coolant_temp"});
  CAPTURE(words, signals);
  ParkedCar car(words);
  Rig& rig = car.connect(signals).run_until(started_at + 40s);
  CHECK(rig.states() == "connecting online asleep connecting online");
  CHECK(rig.entered(LinkState::asleep) < parked_at + 20s);
  CHECK(car.requests(rig.entered(LinkState::asleep), started_at) == 0);
  CHECK(rig.count(signals[0], started_at + 20s) > 30);
}

TEST_CASE("F38, F39: a car that our requests keep awake is left alone", "[large]") {
  const auto [fault, allowed] = GENERATE(table<std::string, Time>({{"F38", 5min}, {"F39", 30min}}));
  CAPTURE(fault);
  ParkedCar car({fault});
  Rig& rig = car.connect({"coolant_temp"}).run_until(started_at + 30s);
  CHECK(rig.states() == "connecting online asleep connecting online");
  CHECK(rig.entered(LinkState::asleep) < parked_at + allowed + 20s);
  CHECK(car.requests(rig.entered(LinkState::asleep), started_at) == 0);
}

TEST_CASE("a 24 V vehicle parks and wakes when a 12 V one does", "[large]") {
  const std::string fault = GENERATE("default", "F38", "F39", "F40", "F41");
  CAPTURE(fault);
  ParkedCar car({fault});
  ParkedCar lorry({fault, "24v"});
  Rig& twelve = car.connect({"coolant_temp"}).run_until(started_at + 30s);
  Rig& twenty_four = lorry.connect({"coolant_temp"}).run_until(started_at + 30s);
  CHECK(twenty_four.states() == twelve.states());
  CHECK(twenty_four.entered(LinkState::asleep) == twelve.entered(LinkState::asleep));
  CHECK(twenty_four.entered(LinkState::online, 50min) == twelve.entered(LinkState::online, 50min));
}

TEST_CASE("an engine that is off at 24.8 V parks as one at 12.4 V does") {
  ScriptedAdapter adapter;
  adapter.replies["ATRV"] = GENERATE("12.4V\r\r>", "24.8V\r\r>");
  adapter.replies["010C"] = "7E8 04 41 0C 00 00\r\r>";
  adapter.replies["010D"] = "7E8 03 41 0D 00\r\r>";
  Rig rig(adapter.link({.budget = 2}), {"rpm"});
  CHECK(rig.run_until(6min).entered(LinkState::asleep) < 5min + 20s);
}

TEST_CASE("a 12 V car whose adapter reads 28.3 V is not taken for a charging lorry") {
  ParkedCar car({"F31"});
  Tracks tracks = errand();
  tracks["module_voltage"] = {{0, 14.2}};
  car.setup.drive = make_drive(tracks, 2h);
  Rig& rig = car.connect({"rpm"}).run_until(30min);
  CHECK(rig.states() == "connecting online offline asleep");
  CHECK(car.requests(parked_at + 2min) == 0);
}

TEST_CASE("F40: a charger costs one short look, or none if only a signal wakes") {
  ParkedCar car;
  car.setup.faults.add(sim::Fault::charger, {.from = 10min});
  SECTION("by default") {
    Rig& rig = car.connect({"rpm"}).run_until(started_at - 1s);
    CHECK(rig.states() == "connecting online asleep connecting asleep");
    CHECK(car.requests(2min, 11min) <= 8);
    CHECK(car.requests(11min) == 0);
  }
  SECTION("with an external enable") {
    Rig& rig = car.connect({"rpm"}, {.parking = {.passive_wake = false}}).run_until(70min);
    CHECK(car.requests(2min) == 0);
    rig.link().wake(rig.now());
    CHECK(rig.run_until(71min).states() == "connecting online asleep connecting online");
  }
}

TEST_CASE("F41: a car whose voltage stays low wakes the link all the same") {
  ParkedCar car({"F41"});
  Rig& rig = car.connect({"rpm", "speed"}).run_until(started_at + 30s);
  CHECK(rig.entered(LinkState::asleep) < parked_at + 2min);
  CHECK(car.requests(rig.entered(LinkState::asleep), started_at) == 0);
  CHECK(rig.entered(LinkState::online, started_at) < started_at + 15s);
}

TEST_CASE("F31: a voltage that the ECU contradicts is neither a signal nor a sign") {
  Car car({"F31"});
  Rig& rig = car.connect({"rpm", "adapter_voltage"}).run_until(120s);
  CHECK(rig.unsupported() == Names{"adapter_voltage"});
  CHECK(rig.states() == "connecting online");
}

TEST_CASE("a start-stop halt and a hybrid at 0 rpm are not parking", "[large]") {
  const auto [kind, speed, seconds] = GENERATE(table<std::string, double, double>(
      {{"start-stop", 0, 240}, {"hybrid", 0, 900}, {"hybrid", 30, 3000}}));
  CAPTURE(kind, speed);
  Car car({kind});
  car.setup.drive =
      make_drive({{"speed", {{0, 60}, {20, speed}, {seconds, speed}, {seconds + 9, 60}}},
                  {"rpm", {{0, 1500}}},
                  {"coolant_temp", {{0, 90}}}},
                 2h);
  Rig& rig = car.connect({"coolant_temp"}, {.budget = 2}).run_until(1h);
  CHECK(rig.states() == "connecting online");
}

TEST_CASE("an ECU that is silent for minutes on the move is not parking") {
  Car car({"one-ecu"});
  car.setup.drive = make_drive({{"speed", {{0, 90}}}, {"rpm", {{0, 2200}}}}, 1h);
  car.setup.faults.add(sim::Fault::silent_ecu, {30s, 10min});
  Rig& rig = car.connect({"rpm", "speed"}).run_until(11min);
  CHECK(rig.states() == "connecting online offline online");
  CHECK(car.requests(1min, 10min) < 80);
}

TEST_CASE("an engine ECU that fails while another answers is not parking") {
  Car car;
  car.setup.drive = make_drive({{"speed", {{0, 90}}}, {"rpm", {{0, 2200}}}}, 2h);
  car.setup.faults.add(sim::Fault::silent_ecu, {30s, 1h});
  Rig& rig = car.connect({"rpm"}).run_until(61min);
  CHECK(rig.states() == "connecting online");
  CHECK(rig.count("rpm", 1h) > 100);
}

TEST_CASE("a halt, a long outage and a slow budget do not add up to parking", "[large]") {
  Car car({"start-stop", "smart-alternator"});
  car.setup.drive = make_drive({{"speed", {{0, 0}, {60, 0}, {70, 90}}}, {"rpm", {{0, 2200}}}}, 2h);
  car.setup.faults.add(sim::Fault::unplug, {50s, 40min});
  Rig& rig = car.connect({"mil"}, {.budget = GENERATE(0.1, 10.0)}).run_until(90min);
  CHECK(rig.entered(LinkState::asleep) == never);
  CHECK(rig.count("mil", 80min) > 40);
}

TEST_CASE("a link started in a parked car gives up, and waits for the engine") {
  ParkedCar car;
  car.setup.faults.add(sim::Fault::ignition_off, {0s, parked_at});
  Rig& rig = car.connect({"rpm"}).run_until(started_at + 30s);
  CHECK(rig.states() == "connecting offline asleep connecting online");
  CHECK(car.requests(3min, started_at) == 0);
}

TEST_CASE("an adapter that is lost and found in a parked car asks nothing") {
  ParkedCar car;
  car.setup.faults.add(GENERATE(sim::Fault::unplug, sim::Fault::half_open), {10min, 12min});
  Rig& rig = car.connect({"rpm"}).run_until(started_at + 30s);
  CHECK(rig.states() == "connecting online asleep offline asleep connecting online");
  CHECK(car.requests(2min, started_at) == 0);
}

TEST_CASE("an adapter without a voltage sleeps too, and says what wakes it") {
  ScriptedAdapter adapter;
  Rig rig(adapter.link(), {"rpm"});
  const auto running = adapter.replies;
  rig.run_until(10s);
  adapter.replies["010C"] = "7E8 04 41 0C 00 00\r\r>";
  rig.run_until(11s);
  std::erase_if(adapter.replies, [](const auto& reply) { return !reply.first.starts_with("AT"); });
  CHECK(rig.run_until(1h).entered(LinkState::asleep) < 40s);
  CHECK(adapter.heard.back().first < 40s);
  CHECK_THAT(rig.all<StateChanged>().back().detail, Catch::Contains("only a signal wakes"));
  adapter.replies = running;
  rig.link().wake(rig.now());
  CHECK(rig.run_until(1h + 10s).count("rpm", 1h) > 20);
}

TEST_CASE("periodic probing is opt-in, and so is never sleeping") {
  ParkedCar car({"gateway"});
  auto& controller = car.plug_in<MockController>();
  SECTION("probing") {
    Rig& rig = car.connect(controller.link({.parking = {.probe_every = 10min}}), {"rpm"});
    rig.run_until(started_at + 11min);
    CHECK(controller.sent.size() > 100);
    CHECK(rig.entered(LinkState::connecting, 3min) - rig.entered(LinkState::asleep) == 10min);
    CHECK(rig.entered(LinkState::online, 3min) < started_at + 11min);
  }
  SECTION("never sleeping") {
    Rig& rig = car.connect(controller.link({.parking = {.enabled = false}}), {"rpm"});
    CHECK(rig.run_until(started_at + 30s).states() == "connecting online offline online");
  }
}

TEST_CASE("on CAN, bus traffic wakes the link") {
  ParkedCar car;
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link(), {"rpm", "speed"}).run_until(3min);
  const std::size_t sent = controller.sent.size();
  CHECK(rig.run_until(started_at - 1ms).all<StateChanged>().back().state == LinkState::asleep);
  CHECK(controller.sent.size() == sent);
  CHECK(rig.run_until(started_at + 5s).count("rpm", started_at) > 10);
}

TEST_CASE("closing leaves no keep-alives behind") {
  ScriptedAdapter adapter;
  adapter.replies = {{"ATDPN", "5\r\r>"},
                     {"0100", "86 F1 10 41 00 00 10 00 00 D8\r\r>"},
                     {"010C", "84 F1 10 41 0C 1A F8 E4\r\r>"}};
  Rig rig(adapter.link(), {"rpm"});
  rig.run_until(GENERATE(5000ms, 5030ms, 5060ms));
  CHECK(rig.count("rpm") > 10);
  close_link(rig.link(), rig.loop());
  CHECK(adapter.count("ATSW00") == 1);
  CHECK(adapter.heard.back().second == "ATPC");
}

}  // namespace
}  // namespace obd::test
