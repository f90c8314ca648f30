#include "obd/transcript/transcript.hpp"

#include "obd/transcript/vin_blanking.hpp"
#include "tests/support/catch.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;
using Kind = WireEntry::Kind;

std::string report_of(std::string_view lines) {
  return std::string(report_heading).append("\n").append(lines);
}

/// What is left of the reply to a command, if it is read `piece` bytes at a time.
std::string blanked(const std::string& command, const std::string& reply, std::size_t piece) {
  Transcript transcript{{0s, Kind::sent, command + '\r'}};
  for (std::size_t at = 0; at < reply.size(); at += piece) {
    transcript.push_back({1s, Kind::received, reply.substr(at, piece)});
  }
  std::string left;
  for (const WireEntry& entry : without_vin(transcript)) {
    left += entry.kind == Kind::received ? entry.bytes : "";
  }
  return left;
}

TEST_CASE("every byte comes back from a report as it went in") {
  WireEntry entry{1500ms, Kind::received, " "};
  for (int byte = 0; byte < 256; ++byte) {
    entry.bytes += static_cast<char>(byte);
  }
  CHECK(parse_report(report_of("# a remark\n\n" + to_line(entry))) == Transcript{entry});
}

TEST_CASE("a faulty report is refused with the line and the cause") {
  const auto [lines, error] = GENERATE(table<std::string, std::string>({
      {"ATZ", "2: a line must start with"},
      {"nan > ATZ", "2: a line must start with"},
      {"1 ? ATZ", "2: the time must be followed by"},
      {"1 > ATZ\\", "2: a backslash"},
      {"1 < \\xF", "2: a backslash"},
      {"1 = 7E8#123", "2: a frame must be"},
      {"2 > ATZ\n1 < OK", "3: the time goes back"},
  }));
  CHECK_THROWS_WITH(parse_report(report_of(lines)), Catch::StartsWith(error));
  CHECK_THROWS_WITH(parse_report("# obdmon scan report, format 2"), Catch::Contains("reads only"));
}

TEST_CASE("the VIN is blanked in every framing, however the reads fall") {
  const auto [command, reply, left] = GENERATE(table<std::string, std::string, std::string>({
      {"0902", "7E8 10 14 49 02 01 31 53 4D\r7E8 21 42 44 4D 30 4E 38 52\r\r>",
       "7E8 10 14 49 02 01 58 58 58\r7E8 21 58 58 58 58 58 58 58\r\r>"},
      {"22F802", "18DAF110101462F80231534d\r18DAF110223020202020AAAA\r>",
       "18DAF110101462F802585858\r18DAF110225820202020AAAA\r>"},
      {"0902", "0902014\r0: 49 02 01 31 53 4D\r1: 42 44 4D\r>",
       "0902014\r0: 49 02 01 58 58 58\r1: 58 58 58\r>"},
      {"0902", "486B10490202534D424436\r>", "486B104902025858585870\r>"},
      {"0902", "SEARCHING...7E82142444D <RX ERROR\rNO DATA\r7E9037F0912\r>",
       "SEARCHING...7E821585858 <RX ERROR\rNO DATA\r7E9037F0912\r>"},
      {"0902", "7E82142444DBUFFER FULL\r>", "7E821585858BUFFER FULL\r>"},
      // It has come late, after the next command.
      {"ATI", "7E8101449020131534D\r7E82142444D304E3852\rELM327 v1.5\r>",
       "7E81014490201585858\r7E82158585858585858\rELM327 v1.5\r>"},
      // These are no VINs.
      {"0149", "7E803414902\r>", "7E803414902\r>"},
      {"03", "7E8100843030110\r7E8214902\r>", "7E8100843030110\r7E8214902\r>"},
  }));
  CHECK(blanked(command, reply, GENERATE(1U, 5U, 100U)) == left);
}

TEST_CASE("on CAN, the VIN is blanked and the car's own traffic is left out") {
  Transcript transcript;
  for (const char* frame : {"7DF#0209020000000000", "3E0#31534D42444D304E", "7E8#101449020131534D",
                            "7E0#3000000000000000", "7E8#2142444D304E3852", "7DF#02010D0000000000",
                            "7E8#03410D32AAAAAAAA"}) {
    transcript.push_back({0s, Kind::frame, frame});
  }
  std::string left;
  for (const WireEntry& entry : without_vin(transcript)) {
    left += entry.bytes + ' ';
  }
  CHECK(left ==
        "7DF#0209020000000000 7E8#1014490201585858 7E0#3000000000000000 "
        "7E8#2158585858585858 7DF#02010D0000000000 7E8#03410D32AAAAAAAA ");
}

}  // namespace
}  // namespace obd
