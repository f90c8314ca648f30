#include "obd/protocol/transport/gate.hpp"

#include <set>

#include "obd/protocol/bus/isotp.hpp"
#include "tests/support/catch.hpp"

namespace obd {
namespace {

using Numbers = std::set<std::uint32_t>;

const Numbers read_services{0x01, 0x02, 0x03, 0x06, 0x07, 0x09, 0x0A, 0x19, 0x22};
const Numbers request_ids{0x7DF, 0x7E0, 0x7E1, 0x7E2, 0x7E3, 0x7E4, 0x7E5, 0x7E6, 0x7E7};

CanFrame frame_of(CanId id, std::uint32_t first, std::uint32_t second = 0) {
  return {id, 8, {static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(second)}};
}

template <typename Permits>
Numbers permitted_below(std::uint32_t end, Permits permits) {
  Numbers permitted;
  for (std::uint32_t number = 0; number < end; ++number) {
    if (permits(number)) {
      permitted.insert(number);
    }
  }
  return permitted;
}

TEST_CASE("of all 256 services on all 11-bit ids, only reads on request ids pass") {
  const Numbers ids = permitted_below(0x800, [](std::uint32_t id) {
    const Numbers services = permitted_below(0x100, [&](std::uint32_t service) {
      return gate::permits_frame(frame_of({id}, 2, service));
    });
    REQUIRE((services.empty() || services == read_services));
    return !services.empty();
  });
  CHECK(ids == request_ids);
  CHECK(permitted_below(0x800, [](std::uint32_t id) {
          return gate::permits_frame(isotp::clear_to_send({id}));
        }) == request_ids);
}

TEST_CASE("of the 29-bit diagnostic ids, only the tester's pass") {
  Numbers expected{0x133F1};
  for (std::uint32_t target = 0; target < 0x100; ++target) {
    expected.insert((target << 8U) | 0xF1U);
  }
  const auto passes = [](std::uint32_t id) {
    return gate::permits_frame(frame_of({id, true}, 2, 1));
  };
  CHECK(permitted_below(0x20000, [&](std::uint32_t low) { return passes(0x18DA0000 + low); }) ==
        expected);
  CHECK(permitted_below(0x2000, [&](std::uint32_t high) { return passes(high << 16U | 0x10F1); }) ==
        Numbers{0x18DA});
  CHECK_FALSE(passes(0x7DF));
}

TEST_CASE("only padded single frames and our own flow control pass") {
  CHECK(permitted_below(0x100, [](std::uint32_t first) {
          return gate::permits_frame(frame_of({0x7E0}, first, 1));
        }) == Numbers{1, 2, 3, 4, 5, 6, 7});
  CHECK(permitted_below(0x100, [](std::uint32_t first) {
          return gate::permits_frame(frame_of({0x7E0}, first));
        }) == Numbers{0x30});
  CHECK_FALSE(gate::permits_frame({{0x7DF}, 3, {2, 1, 0x0C}}));
}

TEST_CASE("through an ELM327, the same services and ids pass") {
  const std::string rest = GENERATE("", "1", "0C", "0C1", "0C0D05040B10F");
  CHECK(permitted_below(0x100, [&](std::uint32_t service) {
          return gate::permits_command(to_hex(service, 2) + rest);
        }) == read_services);
  CHECK(permitted_below(0x1000, [](std::uint32_t id) {
          return gate::permits_command("ATSH" + to_hex(id, 3));
        }) == request_ids);
}

TEST_CASE("adapter commands that write, send raw frames or hide a second line are denied") {
  for (const char* line : {"",
                           "1",
                           "AT",
                           "ATSPA",
                           "ATSP00",
                           "ATSPA6",
                           "ATTPA0",
                           "ATTP0",
                           "ATM1",
                           "ATPP0CSV08",
                           "ATPPFFON",
                           "ATCV1200",
                           "ATSD01",
                           "AT@3ABCDEFGHIJKL",
                           "ATCAF0",
                           "ATWM6810F104",
                           "ATBRD23",
                           "STPXD:04",
                           "atz",
                           "ATZ\r04",
                           "0100\r04",
                           "01 00",
                           "0100\r",
                           "ATSH6810F1",
                           "ATSHDAF110",
                           "ATSH7EX",
                           "ATSH18DA10F1",
                           "ATST100",
                           "ATST1\r",
                           "010C0D05040B100F"}) {
    CAPTURE(line);
    CHECK_FALSE(gate::permits_command(line));
  }
  for (const char* line :
       {"ATZ", "ATSP0", "ATSP6", "ATTP9", "ATSTFF", "ATSHDA10F1", "ATSHDB33F1"}) {
    CAPTURE(line);
    CHECK(gate::permits_command(line));
  }
}

TEST_CASE("the gate keeps what it denies, until that is taken") {
  gate::Gate gate;
  CHECK(gate.pass("010C"));
  CHECK(gate.pass(frame_of({0x7DF}, 2, 1)));
  CHECK_FALSE(gate.pass("04"));
  CHECK_FALSE(gate.pass(frame_of({0x7E0}, 1, 4)));
  CHECK(gate.take_denied() == std::vector<std::string>{"04", "7E0#0104000000000000"});
  CHECK(gate.take_denied().empty());
}

}  // namespace
}  // namespace obd
