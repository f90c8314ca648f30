// can::Bus on its own, without a driver that asks.

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "obd/can/bus.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

const CanFrame broadcast{.id = {0x123}, .size = 8};

template <typename Event>
std::size_t count_events(can::Bus& bus, Time now) {
  std::size_t count = 0;
  while (const auto event = bus.poll(now)) {
    count += std::holds_alternative<Event>(*event) ? 1U : 0U;
  }
  return count;
}

TEST_CASE("a bus finds its bitrate by listening, sends nothing, and leaves the interface down") {
  const Car car;
  MockController controller(car.setup);
  controller.status = {.up = false, .configurable = true};
  {
    can::Bus bus(controller, std::nullopt);
    bus.open(0s);
    controller.injected.emplace_back(can::BusEvent::errors);
    CHECK(count_events<CanFrame>(bus, 1s) == 0);
    CHECK(bus.deadline() == 2s);
    controller.injected.assign(10, broadcast);
    CHECK(count_events<CanFrame>(bus, 2s) == 10);
    CHECK_FALSE(bus.is_finding_bitrate());
    CHECK(bus.prepare_attempt(500'000).value().cause == "not the bitrate of the bus");
  }
  CHECK(controller.controls == Names{"listen 500000", "listen 250000", "stop"});
  CHECK(controller.sent.empty());
}

TEST_CASE("a watched bus reports its traffic once in two seconds") {
  const Car car;
  MockController controller(car.setup);
  can::Bus bus(controller, std::nullopt);
  bus.open(0s);
  bus.watch(0s);
  const auto reports_at = [&](Time now) {
    controller.injected.assign(3, broadcast);
    return count_events<can::BusActive>(bus, now);
  };
  CHECK(reports_at(5s) == 1);
  CHECK(reports_at(6s) == 0);
  CHECK(bus.deadline() == 7s);
  CHECK_FALSE(bus.poll(7s));
  CHECK(reports_at(8s) == 1);
}

TEST_CASE("a request that leaves late holds the next one back for the budget's window") {
  can::TransmitQueue queue;
  queue.note_queued();
  CHECK_FALSE(queue.takes_request(1h));
  CHECK(queue.note_empty());
  CHECK(queue.takes_request(5s));
  queue.note_late_departure(5s);
  CHECK_FALSE(queue.takes_request(5999ms));
  CHECK(queue.takes_request(6s));
}

TEST_CASE("missing acknowledgements explain rising send errors, until an ECU answers") {
  can::ErrorState errors;
  CHECK(errors.accept(can::BusEvent::send_errors_rising));
  CHECK_FALSE(errors.accept(can::BusEvent::unacknowledged));
  CHECK_FALSE(errors.accept(can::BusEvent::send_errors_rising));
  CHECK(errors.accept(can::BusEvent::receive_errors_rising));
  errors.note_answer();
  CHECK(errors.accept(can::BusEvent::send_errors_rising));
}

}  // namespace
}  // namespace obd::test
