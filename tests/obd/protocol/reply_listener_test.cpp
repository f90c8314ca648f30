#include "obd/protocol/vehicle/reply_listener.hpp"

#include <sstream>

#include "obd/signals/catalogue.hpp"
#include "tests/support/catch.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

/// `text` is as can-utils write it: "7E8#03410D32".
CanFrame frame_written_as(const std::string& text) {
  const std::size_t hash = text.find('#');
  const Bytes bytes = from_hex(text.substr(hash + 1)).value();
  CanFrame frame{.id = CanId::of(static_cast<std::uint32_t>(std::stoul(text, nullptr, 16))),
                 .size = static_cast<std::uint8_t>(bytes.size())};
  std::ranges::copy(bytes, frame.data.begin());
  return frame;
}

std::vector<Signal> signals_named(std::initializer_list<std::string_view> names,
                                  std::string_view definitions = "") {
  const Catalogue catalogue = Catalogue().with_definitions(definitions, "definitions");
  std::vector<Signal> signals;
  for (const std::string_view name : names) {
    signals.push_back(*catalogue.find(name));
  }
  return signals;
}

/// Each value as "wanted.way=value".
std::string hear(ReplyListener& listener, std::initializer_list<const char*> frames,
                 Time now = {}) {
  std::ostringstream text;
  for (const char* frame : frames) {
    for (const auto& heard : listener.accept(frame_written_as(frame), now).values) {
      text << (text.tellp() > 0 ? " " : "") << heard.wanted << '.' << heard.way << '='
           << heard.value;
    }
  }
  return text.str();
}

/// The least of four cells, whose identifiers are 1 to 4, and for which FF is no value.
Signal least_cell() {
  Signal least{.origin = Computed{Computed::Kind::least}};
  for (std::uint16_t cell = 1; cell <= 4; ++cell) {
    const DiagnosticRead read{{cell, Pid::data_by_identifier}, EcuAddress::standard({0x7E4})};
    least.parts.push_back({.origin = read, .sentinel = 0xFF});
  }
  return least;
}

TEST_CASE("a listener gives each wanted signal of a reply, however many frames it takes") {
  ReplyListener listener(signals_named({"speed", "hour", "rpm", "adapter_voltage", "speed"}));
  CHECK(hear(listener, {"7DF#02010D", "123#03410D01", "7E8#03410D32AAAAAAAA"}) == "0.0=50 4.0=50");
  CHECK(hear(listener, {"7E8#100A410C1F400790", "7E0#300000", "7E8#2105820D10000000"}) ==
        "2.0=2000 0.0=16 4.0=16");
  CHECK(hear(listener, {"7E8#0562F40C0FA0"}) == "2.0=1000");
  CHECK(hear(listener, {"7E8#03410DFF"}).empty());
}

TEST_CASE("a listener says where a value comes from") {
  ReplyListener listener(signals_named({"speed", "mil"}));
  const auto speed = listener.accept(frame_written_as("18DAF110#03410D32"), {}).values.at(0);
  CHECK(speed.pid == Pid{0x0D});
  CHECK(speed.sender == CanId::of(0x18DAF110));
  CHECK_FALSE(listener.accept(frame_written_as("18DAF110#06410181040000"), {}).values.at(0).sender);
}

TEST_CASE("a listener tells replies from refusals and from faults") {
  using Fault = ReplyListener::Fault;
  ReplyListener listener({});
  const auto result = [&](const char* frame) {
    const ReplyListener::Result got = listener.accept(frame_written_as(frame), {});
    return std::pair(got.is_reply, got.fault);
  };
  CHECK(result("7E8#03410D32") == std::pair(true, Fault::none));
  CHECK(result("7E8#024300") == std::pair(true, Fault::none));
  CHECK(result("7E8#037F0112") == std::pair(false, Fault::none));
  CHECK(result("7E8#027E00") == std::pair(false, Fault::none));
  CHECK(result("7E8#03410C1F") == std::pair(false, Fault::wrong_length));
  CHECK(result("7E8#100A410C1F400790") == std::pair(false, Fault::none));
  CHECK(result("7E8#2205820D10000000") == std::pair(false, Fault::missing_frame));
}

TEST_CASE("a listener believes the ECU with the most PIDs so far, in that ECU's scaling") {
  ReplyListener listener(signals_named({"intake_pressure"}));
  CHECK(hear(listener, {"7EA#03410B10", "7E8#03410B20", "7EA#03410B11"}) == "0.0=16 0.0=32");
  CHECK(hear(listener, {"7EA#06414F00000033", "7E8#03410B20", "7EA#03410B11"}) == "0.0=34");
}

TEST_CASE("a listener merges the latest answers of all ECUs for the lamp and the codes") {
  ReplyListener listener(signals_named({"mil", "dtc_count"}));
  CHECK(hear(listener, {"7E9#06410181040000"}) == "0.0=1 1.0=1");
  CHECK(hear(listener, {"7E8#0641010207E500"}) == "0.0=1 1.0=3");
  CHECK(hear(listener, {"7E9#06410100040000"}) == "0.0=0 1.0=2");
}

TEST_CASE("a listener gives the equivalents of a signal, unless they are cleared") {
  std::vector<Signal> wanted = signals_named({"coolant_temp", "coolant_temp"});
  wanted[1].equivalents.clear();
  ReplyListener listener(std::move(wanted));
  CHECK(hear(listener, {"7E8#05416703826E"}) == "0.1=90 0.2=70");
  CHECK(hear(listener, {"7E8#03410583"}) == "0.0=91 1.0=91");
}

TEST_CASE("a listener takes a maker's read from its own ECU, or else from the first to answer") {
  ReplyListener listener(
      signals_named({"named", "any"}, "[named]\ndid = 0x1234\necu = 0x744\n[any]\ndid = 0x1235"));
  CHECK(listener.listens_to({0x74C}));
  CHECK_FALSE(listener.listens_to({0x74D}));
  CHECK(hear(listener, {"7E8#0462123401", "74D#0462123402", "74C#0462123403"}) == "0.0=3");
  CHECK(hear(listener, {"74C#0462123501", "7EA#0462123502", "7E8#0462123503"}) == "1.0=2");
}

TEST_CASE("a listener follows extended addressing") {
  const EcuAddress ecu{{0x6F1}, CanId{0x607}, ExtendedAddressing{.ecu = 0x07}};
  ReplyListener listener({{.origin = DiagnosticRead{{0x1234, Pid::data_by_identifier}, ecu}}});
  CHECK(hear(listener, {"607#F20462123401", "607#F10462123402"}) == "0.0=2");
}

TEST_CASE("a listener passes over a maker's read that depends on the model year") {
  std::vector<Signal> wanted = signals_named({"old"}, "[old]\ndid = 0x1234");
  wanted[0].profile.emplace().years = ModelYears{.to = 2020, .contested = true};
  ReplyListener listener(std::move(wanted));
  CHECK(hear(listener, {"7E8#0462123401"}).empty());
}

TEST_CASE("a listener computes a signal once it has heard enough of its parts") {
  ReplyListener listener({least_cell()});
  CHECK(hear(listener, {"7EC#0462000130", "7EC#0462000220"}).empty());
  SECTION("all of them") {
    CHECK(hear(listener, {"7EC#0462000340", "7EC#0462000410"}) == "0.0=16");
  }
  SECTION("all, of which one is not fitted") {
    CHECK(hear(listener, {"7EC#0462000340", "7EC#04620004FF"}) == "0.0=32");
  }
  SECTION("three quarters, when the tester starts again") {
    CHECK(hear(listener, {"7EC#0462000340"}).empty());
    CHECK(hear(listener, {"7EC#0462000130"}) == "0.0=32");
  }
  SECTION("but never half") {
    CHECK(hear(listener, {"7EC#0462000130", "7EC#0462000220"}).empty());
  }
}

TEST_CASE("a listener computes nothing from a part that is old or has lost its value") {
  ReplyListener listener({least_cell()});
  hear(listener, {"7EC#0462000130", "7EC#0462000220", "7EC#0462000340", "7EC#0462000450"});
  CHECK(hear(listener, {"7EC#04620002FF", "7EC#0462000130"}).empty());
  CHECK(hear(listener, {"7EC#0462000221"}, 60s) == "0.0=33");
  CHECK(hear(listener, {"7EC#0462000221"}, 61s).empty());
}

}  // namespace
}  // namespace obd
