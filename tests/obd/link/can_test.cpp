#include <algorithm>

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

TEST_CASE("on CAN, every kind of car and fault gives true samples within the budget", "[large]") {
  const Names kind = GENERATE(Names{"can11"}, Names{"can29", "six-ecus"}, Names{"j1979-2"});
  const std::string fault = GENERATE(
      "default", "refusing-ecu", "pending", "duplicate", "unasked", "split-bitmaps",
      "odd-addresses", "slow-ecu", "small-batches", "first-pid-only", "wrong-pid", "rescaled",
      "no-ack", "silent-ecu", "lost-reply", "lost-frame", "dead-pid", "busy", "short-pid");
  CAPTURE(kind, fault);
  Names words = kind;
  words.push_back(fault);
  Car car(words);
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link({.budget = 20}), usual_signals).run_until(60s);
  CAPTURE(rig.states());
  CHECK(car.false_samples.empty());
  CHECK(car.worst_second() <= 20);
  CHECK(rig.count("rpm", 45s) >= 20);
  CHECK(rig.count("speed", 45s) >= 10);
  CHECK(controller.controls.empty());
}

TEST_CASE("on CAN, the budget is all but used up") {
  Car car;
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link({.budget = 20}), usual_signals).run_until(20s);
  CHECK(rig.entered(LinkState::online) < 2s);
  CHECK(rig.car.vin.size() == 17);
  CHECK(car.requests(10s) >= 194);
}

TEST_CASE("F35: flow control goes to the physical id, unless the user says otherwise") {
  const bool odd_car = GENERATE(false, true);
  const bool overridden = GENERATE(false, true);
  Car car({odd_car ? "F35" : "default"});
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link({.functional_flow_control = overridden}), usual_signals);
  rig.run_until(30s);
  const auto flow_control = isotp::clear_to_send({overridden ? 0x7DFU : 0x7E0U});
  CHECK(std::ranges::count(controller.sent, flow_control) > 0);
  CHECK(rig.car.vin.empty() == (odd_car != overridden));
  CHECK(rig.count("rpm", 20s) >= 15);
  CHECK(car.false_samples.empty());
}

TEST_CASE("F36: unacknowledged requests do not pile up in the interface") {
  Car car({"F36"});
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link(), usual_signals).run_until(10s);
  const std::size_t before = controller.sent.size();
  rig.run_until(19s);
  CHECK(controller.sent.size() - before <= 2);
  CHECK(rig.states() == "connecting online offline");
  CHECK(rig.run_until(40s).count("rpm", 30s) > 90);
}

TEST_CASE("a full queue, bus-off and an interface that goes down end in recovery") {
  Car car;
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link(), usual_signals).run_until(5s);
  SECTION("ENOBUFS") {
    controller.queue_full = true;
    CHECK(rig.run_until(10s).count("rpm", 6s) == 0);
    controller.queue_full = false;
  }
  SECTION("bus-off") {
    controller.status.stuck = true;
    controller.injected.emplace_back(can::BusEvent::off);
    rig.run_until(10s);
    CHECK(controller.controls == Names{"restart"});
  }
  SECTION("down") {
    controller.status.up = false;
    rig.run_until(10s);
    CHECK(rig.all<StateChanged>().back().needs_user);
    CHECK_THAT(rig.all<StateChanged>().back().detail, Catch::Contains("ip link set can0 up"));
    controller.status.up = true;
  }
  CHECK(rig.run_until(30s).states() == "connecting online offline online");
  CHECK(rig.count("rpm", 20s) > 90);
}

TEST_CASE("a request that the gate denies reaches no bus, and is reported") {
  Car car;
  auto& controller = car.plug_in<MockController>();
  Rig rig(controller.link(), {"rpm"});
  rig.link().want({{.name = "horn", .origin = DiagnosticRead{{.number = 1, .service = 0x2F}}}});
  rig.run_until(10s);
  CHECK(rig.all<Denied>().at(0).command == "7DF#022F010000000000");
  CHECK(std::ranges::none_of(controller.sent,
                             [](const CanFrame& frame) { return frame.data[1] == 0x2F; }));
}

}  // namespace
}  // namespace obd::test
