// What obdmon does to a CAN bus whose bitrate it does not know, on the chips that people have.

#include <algorithm>

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;
using Chip = MockController::Chip;

/// A real controller that is down, on a simulated car's bus.
struct Board {
  explicit Board(const Names& words, Chip chip = Chip::sja1000, sim::Period parked = {0s, 0s})
      : car(words), controller(parking(car.setup, parked)) {
    controller.status = {.configurable = true};
    controller.chip = chip;
  }

  static const sim::Setup& parking(sim::Setup& setup, sim::Period parked) {
    setup.faults.add(sim::Fault::ignition_off, parked);
    return setup;
  }

  Rig& connect(const LinkOptions& options = {}) {
    return rig.emplace(controller.link(options), Names{"rpm"});
  }

  bool is_active() const {
    return controller.status.up && controller.mode != can::Mode::listen_only;
  }

  Car car;
  MockController controller;
  std::optional<Rig> rig;
};

TEST_CASE("an interface that is down gets its bitrate by listening, and disturbs nothing") {
  const Chip chip = GENERATE(Chip::sja1000, Chip::mcp2515, Chip::candlelight);
  const std::string bus = GENERATE("can11", "can29-250k");
  CAPTURE(chip, bus);
  Board board({bus}, chip);
  CHECK(board.connect().run_until(10s).count("rpm") > 40);
  CHECK(board.controller.disturbances == 0);
  CHECK(board.controller.controls.back() == (bus == "can11" ? "normal 500000" : "normal 250000"));
}

TEST_CASE("the user's bitrate is not listened for, and no other is tried") {
  Board board({"can29-250k"});
  SECTION("the right one") {
    CHECK(board.connect({.bitrate = 250'000}).run_until(10s).count("rpm") > 40);
    CHECK(board.controller.controls == Names{"normal 250000"});
  }
  SECTION("the wrong one") {
    board.connect({.bitrate = 500'000}).run_until(10min);
    CHECK(board.controller.sent.size() <= 1);
    CHECK_FALSE(board.is_active());
  }
}

TEST_CASE("one corrupt frame proves no bitrate") {
  Board board({"can11-250k", "gateway"}, Chip::mcp2515);
  Rig& rig = board.connect().run_until(100ms);
  board.controller.injected.emplace_back(CanFrame{.id = {0x123}, .size = 8});
  CHECK(rig.run_until(20s).count("rpm") > 40);
  CHECK(board.controller.disturbances == 1);
  CHECK(std::ranges::count(board.controller.controls, "normal 500000") == 0);
}

TEST_CASE("corrupt frames that look like traffic cost one request") {
  Board board({"can11-250k", "gateway"}, Chip::mcp2515);
  Rig& rig = board.connect().run_until(100ms);
  board.controller.injected.assign(20, CanFrame{.id = {0x7FF}, .size = 8});
  CHECK(rig.run_until(20s).count("rpm") > 40);
  CHECK(board.controller.disturbances == 1);
}

TEST_CASE("where nothing can be heard, a bitrate that causes errors gets one frame and no more") {
  const Chip chip = GENERATE(Chip::sja1000, Chip::mcp2515, Chip::candlelight, Chip::ems_usb);
  CAPTURE(chip);
  Board board({"can11-250k", chip == Chip::ems_usb ? "default" : "gateway"}, chip);
  CHECK(board.connect().run_until(10s).car.vehicle.protocol == Protocol::can_11bit_250k);
  CHECK(board.controller.disturbances == 1);
  CHECK(board.controller.controls.back() == "normal 250000");
}

TEST_CASE("a bus at a third bitrate gets no frame") {
  Board board({"can11"}, GENERATE(Chip::sja1000, Chip::mcp2515));
  board.controller.bus_bitrate = 1'000'000;
  SECTION("from an interface that is down") {
    CHECK_THAT(board.connect().run_until(10min).all<StateChanged>().back().detail,
               Catch::Contains("fits neither bitrate"));
    CHECK_FALSE(board.is_active());
  }
  SECTION("or that has been set to it") {
    board.controller.status.up = GENERATE(false, true);
    board.controller.status.bitrate = 1'000'000;
    CHECK_THAT(board.connect().run_until(10min).all<StateChanged>().back().detail,
               Catch::Contains("1000000 bit/s, so it is no OBD port"));
    close_link(board.rig->link(), board.rig->loop());
    CHECK(board.controller.controls.empty());
  }
  CHECK(board.controller.sent.empty());
  CHECK(std::ranges::none_of(board.rig->all<StateChanged>(), &StateChanged::needs_user));
}

TEST_CASE(
    "an interface that is up at the wrong bitrate is not touched, and the link stays silent") {
  const Chip chip = GENERATE(Chip::sja1000, Chip::mcp2515, Chip::candlelight);
  Board board({"can11-250k", GENERATE("default", "gateway")}, chip);
  board.controller.status = {.up = true, .configurable = true, .bitrate = 500'000};
  const StateChanged last = board.connect().run_until(1h).all<StateChanged>().back();
  CHECK(board.controller.sent.size() <= 1);
  CHECK(board.controller.controls.empty());
  CHECK_FALSE(last.needs_user);
  CHECK_THAT(last.detail, Catch::Contains("nothing more is sent; check the bitrate"));
}

TEST_CASE("a rising count of receive errors is a bus error, though no error frame comes") {
  Board board({"gateway"}, Chip::candlelight, {});
  board.controller.status = {.up = true, .configurable = true, .bitrate = 500'000};
  board.controller.error_count = 3;
  Rig& rig = board.connect().run_until(100ms);
  board.controller.error_count = 11;
  CHECK_THAT(rig.run_until(1h).all<StateChanged>().back().detail,
             Catch::Contains("errors on the bus"));
  CHECK(board.controller.sent.size() == 1);
}

TEST_CASE("a guessed bitrate is active only during a request, and is not left behind") {
  Board board({"gateway"}, GENERATE(Chip::sja1000, Chip::ems_usb), {});
  const bool is_given = GENERATE(false, true);
  Rig& rig = board.connect({.bitrate = is_given ? std::optional(500'000U) : std::nullopt});
  CHECK(rig.run_until(5min).states() == "connecting offline asleep");
  CHECK(board.is_active() == is_given);
  SECTION("at a stop") {
    close_link(rig.link(), rig.loop());
    CHECK_FALSE(board.controller.status.up);
  }
  SECTION("if the link is dropped in the middle of a request") {
    rig.link().wake(rig.now());
    rig.run_until(rig.now() + 100ms);
    REQUIRE(board.is_active());
    board.rig.reset();
    CHECK_FALSE(board.controller.status.up);
  }
}

TEST_CASE("a car that is switched on later is heard at either bitrate") {
  const Chip chip = GENERATE(Chip::sja1000, Chip::mcp2515, Chip::candlelight);
  const std::string bus = GENERATE("can11", "can11-250k");
  CAPTURE(chip, bus);
  Board board({bus}, chip, {0s, 10min});
  Rig& rig = board.connect().run_until(10min);
  const std::size_t before = board.controller.disturbances;
  CHECK(rig.run_until(11min).count("rpm") > 300);
  CHECK(board.controller.disturbances == before);
}

TEST_CASE("a link that is moved to a car at another bitrate gives the old one up") {
  Board board({"can11"}, Chip::candlelight);
  Rig& rig = board.connect().run_until(10s);
  board.controller.bus_bitrate = 250'000;
  CHECK(rig.run_until(5min).count("rpm", 4min) > 300);
  CHECK(board.controller.disturbances <= 4);
}

}  // namespace
}  // namespace obd::test
