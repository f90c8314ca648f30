#include <numeric>
#include <random>

#include "obd/elm327/framing.hpp"
#include "obd/elm327/response.hpp"
#include "obd/link/address.hpp"
#include "obd/link/io/wire_log.hpp"
#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/services/readings.hpp"
#include "obd/protocol/services/vin.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;
using Texts = std::vector<std::string>;

std::vector<Bytes> reassemble(const std::vector<CanFrame>& frames) {
  isotp::Reassembler reassembler;
  std::vector<Bytes> messages;
  for (const CanFrame& frame : frames) {
    if (reassembler.accept(frame) == isotp::Reassembler::Progress::complete) {
      messages.push_back(reassembler.message());
    }
  }
  return messages;
}

Texts messages_in(const elm327::Framing& framing, std::string_view printed) {
  Texts texts;
  for (const Message& message :
       read_messages(framing, elm327::read_response(printed, "").data).whole) {
    texts.push_back(to_string(message.ecu) + ' ' + to_hex(message.bytes));
  }
  return texts;
}

TEST_CASE("ISO-TP carries every size, and a lost frame loses the message") {
  const std::size_t size = GENERATE(range(1U, 130U), 4094U, 4095U);
  CAPTURE(size);
  Bytes message(size);
  std::iota(message.begin(), message.end(), 1);
  std::vector<CanFrame> frames = isotp::segment({0x7E8}, message, 0xAA);
  CHECK(frames.size() == isotp::frames_needed(size));
  CHECK(reassemble(frames) == std::vector<Bytes>{message});

  std::mt19937 random(static_cast<unsigned>(size));
  const auto struck = static_cast<std::ptrdiff_t>(random() % frames.size());
  std::vector<CanFrame> doubled = frames;
  doubled.insert(doubled.begin() + struck, *(frames.begin() + struck));
  CHECK(reassemble(doubled).at(0) == message);
  frames.erase(frames.begin() + struck);
  CHECK(reassemble(frames).empty());
}

TEST_CASE("frames from real cars are recognised without being told the protocol") {
  const auto [printed, protocol, expected] = GENERATE(table<std::string, Protocol, std::string>({
      {"7E8 06 41 00 BE 3F A8 13", Protocol::can_11bit_500k, "7E8 4100BE3FA813"},
      {"18 DA F1 11 06 41 00 BF DF A8 93", Protocol::can_29bit_500k, "18DAF111 4100BFDFA893"},
      {"86 F1 10 41 00 BE 3E F8 11 CD", Protocol::kwp_fast_init, "10 4100BE3EF811"},
      {"41 6B 10 41 00 B8 7B 30 10 9E", Protocol::j1850_pwm, "10 4100B87B3010"},
      {"48 6B 10 41 00 B8 7B 30 10 F4", Protocol::j1850_vpw, "10 4100B87B3010"},
      {"48 6B 10 41 00 B8 7B 30 10 77", Protocol::iso9141, "10 4100B87B3010"},
  }));
  const auto lines = elm327::read_response(printed, "").data;
  const auto framing = elm327::detect_framing({}, {.payload = {0x01, 0x00}}, lines);
  REQUIRE(framing);
  CHECK(framing->protocol == protocol);
  CHECK(messages_in(*framing, printed) == Texts{expected});
}

TEST_CASE("any one wrong digit under a checksum drops the frame") {
  const auto [printed, protocol] = GENERATE(table<std::string, Protocol>({
      {"486B0941347BD17FCCC8", Protocol::iso9141},
      {"86F1104100BE3EF811CD", Protocol::kwp_slow_init},
      {"416B104100B87B30109E", Protocol::j1850_pwm},
  }));
  CHECK(messages_in({protocol}, printed).size() == 1);
  for (std::size_t at = 0; at < printed.size(); ++at) {
    std::string damaged = printed;
    damaged[at] = damaged[at] == '5' ? '6' : '5';
    CHECK(messages_in({protocol}, damaged).empty());
  }
}

TEST_CASE("long messages of two ECUs are told apart by their headers, or dropped without") {
  CHECK(messages_in({},
                    "7E81008410C1AF80D32\r7E91008410C00000D00\r7E92105280000000000\r"
                    "7E821057B0000000000\r") ==
        Texts{"7E9 410C00000D000528", "7E8 410C1AF80D32057B"});
  CHECK(
      messages_in({.headers = false},
                  "008\r0:410C1AF80D32\r008\r0:410C00000D00\r1:057B0000000000\r1:05280000000000\r")
          .empty());
}

TEST_CASE("a shared reply is believed only if every byte is accounted for") {
  const std::vector<Parameter> asked{{.pid = {0x0C}, .length = 2}, {.pid = {0x0D}, .length = 1}};
  const auto split = [&](std::string_view hex, Ecu sender = {0x7E8}) {
    const Message message{sender, *from_hex(hex)};
    Texts texts;
    for (const auto& data : split_readings(Dialect::j1979, asked, message)) {
      texts.push_back(data ? to_hex(*data) : "-");
    }
    return texts;
  };
  CHECK(split("41 0D 32 0C 1A F8") == Texts{"1AF8", "32"});
  CHECK(split("41 0D 32 AA AA AA AA", {}) == Texts{"-", "32"});
  CHECK(split("41 0C 00 0D 00", {}) == Texts{"-", "-"});
  for (const char* faulty :
       {"41 0D 32 0C 1A", "41 0C 1A 0D 32", "41 0D 32 0D 33", "41 0D 32 05 7B", "42 0D 32",
        "7F 01 12", "41 0C 00 0D 00", "41 0D 32 00", "41 0D 32 AA AA AA AA"}) {
    CAPTURE(faulty);
    CHECK(split(faulty) == Texts{"-", "-"});
  }
}

TEST_CASE("only a plausible voltage is read as one") {
  const auto volts = [](std::string_view text) {
    return elm327::read_response(text, "ATRV").volts;
  };
  CHECK(volts("12.6V\r") == 12.6);
  CHECK(volts("ATRV12.6 v\r\n") == 12.6);
  CHECK(volts("OK\r12.6V\rv2.1\r2.1\r") == 12.6);
  for (const char* text : {"?", "OK", "0.0V", "126V", "12.6X", "-12.6V", "nan", "2\xFE.6V", ""}) {
    CAPTURE(text);
    CHECK_FALSE(volts(text));
  }
}

TEST_CASE("odd VINs are kept, and broken ones are not") {
  const auto vin_in = [](const Texts& texts, std::string_view prefix = "\x49\x02\x01") {
    Reply reply;
    for (const std::string& text : texts) {
      const std::string whole = std::string(prefix) + text;
      reply.messages.push_back({{0x7E8}, {whole.begin(), whole.end()}});
    }
    return find_vin(Dialect::j1979, reply).value_or("none");
  };
  using namespace std::string_literals;
  CHECK(vin_in({"1SMBDM0N8R0000001"}) == "1SMBDM0N8R0000001");
  CHECK(vin_in({"1SMBDM0N8R0000001"}, "\x49\x02") == "1SMBDM0N8R0000001");
  CHECK(vin_in({"SM3P123456       "}) == "SM3P123456");
  CHECK(vin_in({"\0\0\0SM3P-123456\xFF\xFF\xFF"s}) == "SM3P-123456");
  for (const std::string& text :
       {std::string(17, ' '), std::string(17, '\xFF'), "??????????"s, "0000000000"s,
        "1SMBDM0N\0\0\0\0"
        "00001"s,
        "1SMBDM0N8R00000012"s, "1SMB"s, "SM3P/#+456"s}) {
    CAPTURE(text);
    CHECK(vin_in({text}) == "none");
  }
  Texts parts{
      "\1\0\0\0"
      "1"s,
      "\2SMBD", "\3M0N8", "\4R000", "\0050001"};
  CHECK(vin_in(parts, "\x49\x02") == "1SMBDM0N8R0000001");
  parts.erase(parts.begin() + GENERATE(range(0, 5)));
  CHECK(vin_in(parts, "\x49\x02") == "none");
}

TEST_CASE("sources are read as documented") {
  CHECK(parse_link_address("/dev/serial/by-path/pci-0:1.0").kind == LinkAddress::Kind::serial);
  CHECK(parse_link_address("serial:ttyX").address == "ttyX");
  CHECK(parse_link_address("tcp:[::1]:65535").address == "::1");
  CHECK(parse_link_address("can:123456789012345").kind == LinkAddress::Kind::can);
  CHECK(parse_link_address("sim:").address.empty());
  for (const char* text : {"", "can0", "usb:/dev/x", "serial:", "tcp:host", "tcp::1", "tcp:h:0",
                           "tcp:h:65536", "can:", "can:1234567890123456"}) {
    CAPTURE(text);
    CHECK_THROWS_AS(parse_link_address(text), std::invalid_argument);
  }
}

TEST_CASE("the wire log escapes what is not text, and starts anew at its limit") {
  const test::ScratchFolder folder;
  const std::string path = folder.path() / "wire.log";
  const std::string first = "1.500000 < \\xFC\\x5COK\\r\\n>\n";
  WireLog log(path, first.size() + 1);
  log.text(1500ms, WireEntry::Kind::received, "\xFC\\OK\r\n>");
  CHECK(test::contents(path) == first);
  log.text(2s, WireEntry::Kind::sent, "0100\r");
  CHECK(test::contents(path + ".1") == first + "2.000000 > 0100\\r\n");
  CHECK(test::contents(path).empty());
}

}  // namespace
}  // namespace obd
