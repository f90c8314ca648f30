#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/transport/gate.hpp"
#include "tests/support/catch.hpp"

namespace obd {
namespace {

using FrameTexts = std::set<std::string>;

const Pid local_01{0x01, Pid::data_by_local_identifier};
const Pid did_1234{0x1234, Pid::data_by_identifier};
const EcuAddress leaf{{0x79B}, CanId{0x7BB}};
const EcuAddress bmw{{0x6F1}, CanId{0x607}, ExtendedAddressing{0x07}};
const EcuAddress volkswagen{{0x17FC007B, true}, CanId{0x17FE007B, true}};

gate::Gate opened_for(const std::vector<DiagnosticRead>& reads) {
  gate::Gate gate;
  gate.open_for(reads);
  return gate;
}

/// Whether the last passes. All before it must.
bool passes_after(gate::Gate gate, const std::vector<std::string>& lines) {
  for (const std::string& line : std::span(lines).first(lines.size() - 1)) {
    REQUIRE(gate.pass(line));
  }
  return gate.pass(lines.back());
}

TEST_CASE("on a maker's id, of all services and addresses only the file's reads pass") {
  gate::Gate gate = opened_for({{local_01, leaf}, {did_1234, bmw}, {did_1234, volkswagen}});
  FrameTexts passed;
  const auto attempt = [&](const CanFrame& frame) {
    if (gate.pass(frame)) {
      passed.insert(to_string(frame));
    }
  };
  for (const CanId id : {leaf.request, bmw.request, volkswagen.request, CanId{0x7BB}}) {
    for (const isotp::AddressByte address : {isotp::AddressByte{}, {0x04}, {0x07}, {0xF1}}) {
      attempt(isotp::clear_to_send(id, address));
      for (unsigned number = 0; number < 0x100; ++number) {
        const auto byte = static_cast<std::uint8_t>(number);
        for (const Bytes& payload :
             {Bytes{byte}, {byte, 1}, {byte, 0x12, 0x34}, {0x21, byte}, {0x22, 0x12, 0x34, byte}}) {
          attempt(isotp::segment(id, payload, 0, address).front());
        }
      }
    }
  }
  CHECK(passed == FrameTexts{"79B#0221010000000000", "79B#3000000000000000", "6F1#0703221234000000",
                             "6F1#0730000000000000", "17FC007B#0322123400000000",
                             "17FC007B#3000000000000000"});
}

TEST_CASE("a hostile file opens only the stated ranges") {
  for (const bool extended : {false, true}) {
    for (std::uint32_t id = 0; id < 0x800; ++id) {
      const EcuAddress ecu{
          {id}, {}, extended ? std::optional(ExtendedAddressing{0x2A}) : std::nullopt};
      const bool is_makers = (id >= 0x700 && id < 0x7DF) || id >= 0x7F0;
      const bool is_in_range = is_makers || (extended ? id == 0x6F1 : id >= 0x7E0 && id <= 0x7E7);
      CAPTURE(id, extended);
      REQUIRE(opened_for({{local_01, ecu}})
                  .pass(isotp::segment({id}, Bytes{0x21, 1}, 0, ecu.ecu_byte()).front()) ==
              is_in_range);
    }
  }
  for (std::uint32_t high = 0; high < 0x2000; ++high) {
    const CanId id{high << 16U | 0x11F1U, true};
    REQUIRE(is_diagnostic({id}) == (high == 0x17FC || (high & 0x10FFU) == 0x10DA));
  }
  CHECK_FALSE(is_diagnostic({{0x18DAF110, true}}));
  CHECK_FALSE(is_diagnostic({{0x744}, CanId{0x0C9}}));
}

TEST_CASE("a hostile file opens no service but 21 and 22") {
  for (unsigned service = 0; service < 0x100; ++service) {
    const Pid pid{0x03, static_cast<std::uint8_t>(service)};
    REQUIRE(opened_for({{pid, leaf}}).has_makers_ids() == (service == 0x21 || service == 0x22));
  }
}

TEST_CASE("service 21 passes on a standard id only as a file has it") {
  const gate::Gate gate = opened_for({{local_01, EcuAddress::standard({0x7E4})}, {{0x02, 0x21}}});
  CHECK(passes_after(gate, {"ATSH7E4", "21019"}));
  CHECK_FALSE(passes_after(gate, {"ATSH7E3", "2101"}));
  CHECK_FALSE(passes_after(gate, {"2101"}));
  CHECK(passes_after(gate, {"2102"}));
  CHECK(passes_after(gate, {"ATTP7", "2102"}));
  CHECK_FALSE(gate.has_makers_ids());
}

TEST_CASE("a request to an ELM327 is judged by where the adapter would send it") {
  const gate::Gate gate = opened_for({{local_01, leaf}, {did_1234, bmw}, {did_1234, volkswagen}});
  CHECK(
      passes_after(gate, {"ATSH79B", "ATCRA7BB", "ATFCSH79B", "ATFCSD300000", "ATFCSM1", "2101"}));
  CHECK(passes_after(gate, {"ATSP6", "ATSH6F1", "ATCEA07", "ATFCSD07300000", "221234"}));
  CHECK(passes_after(gate, {"ATTP7", "ATCP17", "ATSHFC007B", "221234"}));
  CHECK(passes_after(gate, {"ATCEA07", "ATCEA", "ATSH7DF", "010C"}));
  CHECK(passes_after(gate, {"ATSH6F1", "ATCEA07", "ATZ", "ATSP0", "0100"}));

  CHECK_FALSE(passes_after(gate, {"ATSH79B", "0100"}));
  CHECK_FALSE(passes_after(gate, {"ATSH6F1", "221234"}));
  // Its length, 4, would be taken for the service that clears the codes.
  CHECK_FALSE(passes_after(gate, {"ATCEA07", "010C0D05"}));
  CHECK_FALSE(passes_after(gate, {"ATTP6", "ATCP17", "ATSHFC007B", "221234"}));
  CHECK_FALSE(passes_after(gate, {"ATTP7", "ATSHFC007B", "221234"}));
  CHECK_FALSE(passes_after(gate, {"ATTP7", "ATCP17", "0100"}));
  for (const char* line : {"", "1", "ZZ", "ATSH797", "ATCEA04", "ATCP0C", "ATTA00", "ATFCSH0C9",
                           "ATFCSD0104", "ATFCSM2", "ATCRA7BB\r04"}) {
    CAPTURE(line);
    CHECK_FALSE(passes_after(gate, {line}));
  }
}

TEST_CASE("an id that the car sends on stays shut") {
  const CanFrame request = isotp::segment(leaf.request, Bytes{0x21, 1}).front();
  gate::Gate gate = opened_for({{local_01, leaf}});
  gate.note_heard({0x7BB});
  CHECK(gate.pass(request));
  gate.note_heard(leaf.request);
  gate.open_for(std::vector<DiagnosticRead>{{local_01, leaf}});
  CHECK_FALSE(gate.pass(request));
}

}  // namespace
}  // namespace obd
