#include "obd/sim/car/can_bus.hpp"

#include "bench.hpp"
#include "tests/support/catch.hpp"

namespace obd::sim::test {
namespace {

class Node {
 public:
  explicit Node(const Setup& setup) : bus(setup) {}

  /// Sends a frame, padded unless told otherwise, and gives the replies of the next 50 ms.
  std::string send(std::uint32_t id, std::string_view hex, std::uint8_t size = 8) {
    CanFrame frame{.id = {.value = id, .extended = id > 0x7FF}, .size = size};
    std::ranges::copy(from_hex(hex).value(), frame.data.begin());
    bus.receive(frame, now);
    now += 50ms;
    std::string replies;
    while (const std::optional<CanFrame> reply = bus.transmit(now)) {
      if (is_reply(reply->id)) {
        replies += (replies.empty() ? "" : " ") + to_string(*reply);
      }
    }
    return replies;
  }

  CanBus bus;
  Time now{};
};

TEST_CASE("the ECUs answer functional and physical requests") {
  Node node(setup_with({}));
  CHECK(node.send(0x7DF, "02010D") == "7E8#03410D64AAAAAAAA 7E9#03410D64AAAAAAAA");
  CHECK(node.send(0x7E1, "02010D") == "7E9#03410D64AAAAAAAA");
  CHECK(node.send(0x7E5, "02010D").empty());
  CHECK(node.send(0x7DF, "02010D", 3).empty());
  CHECK(node.send(0x18DB33F1, "02010D").empty());
  CHECK(node.send(0x123, "02010D").empty());
  CHECK(node.bus.counter().requests() == 5);

  Node extended(setup_with({"can29"}));
  CHECK(extended.send(0x18DB33F1, "020111") == "18DAF110#03411133AAAAAAAA");
}

TEST_CASE("a long reply waits for flow control on the ECU's own id") {
  Node node(setup_with({}));
  CHECK(node.send(0x7DF, "020902") == "7E8#101449020131534D");
  CHECK(node.send(0x7DF, "300000").empty());
  CHECK(node.send(0x7E0, "300100") == "7E8#2142444D304E3852");
  CHECK(node.send(0x7E0, "300100") == "7E8#2230303030303031");
  CHECK(node.bus.counter().requests() == 1);

  Setup odd = setup_with({});
  odd.faults.add(Fault::flow_control_id);
  Node audi(odd);
  audi.send(0x7DF, "020902");
  CHECK(audi.send(0x7E0, "300000").empty());
  CHECK(audi.send(0x7DF, "300000") == "7E8#2142444D304E3852 7E8#2230303030303031");
}

TEST_CASE("seven PIDs in a request are refused") {
  Node node(setup_with({}));
  CHECK(node.send(0x7E0, "1008010020406080") == "7E8#3000000000000000");
  CHECK(node.send(0x7E0, "21A0C0") == "7E8#037F0112AAAAAAAA");
}

TEST_CASE("the car has traffic of its own while it is on, unless a gateway hides it") {
  Setup setup = setup_with({});
  setup.faults.add(Fault::ignition_off, {1s, 1h});
  CanBus bus(setup);
  int frames = 0;
  while (bus.next_event().value() < 1h) {
    frames += bus.transmit(*bus.next_event()) ? 1 : 0;
  }
  CHECK(frames == 9);
  CHECK(bus.transmit(1h));
  CHECK_FALSE(CanBus(setup_with({"gateway"})).next_event());
}

TEST_CASE("a bus without acknowledgements takes no frame") {
  Setup setup = setup_with({});
  setup.faults.add(Fault::no_ack);
  CanBus bus(setup);
  CHECK_FALSE(bus.receive({.id = functional_id(false), .size = 8}, 15s));
  CHECK(bus.receive({.id = functional_id(false), .size = 8}, 25s));
}

}  // namespace
}  // namespace obd::sim::test
