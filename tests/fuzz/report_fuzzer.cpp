// The input is the body of a report. It is refused, or else it can be blanked, written and played.

#include <string>

#include "obd/sim/adapter/adapter.hpp"
#include "obd/transcript/vin_blanking.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

using namespace std::chrono_literals;

void play(const obd::Transcript& report) {
  const auto adapter =
      obd::sim::make_adapter({.report = std::make_shared<obd::Transcript>(report)});
  obd::Time now{};
  for (const char* command : {"ATZ\r", "0100\r", "010C1\r", "0902\r", "03\r"}) {
    adapter->connect(now);
    adapter->receive(command, now);
    adapter->transmit(now += 10s);
  }
}

}  // namespace

void fuzz::try_input(std::string_view input) {
  const std::string heading = std::string(obd::report_heading) + '\n';
  obd::Transcript report;
  try {
    report = obd::parse_report(heading + std::string(input));
  } catch (const obd::ReportError&) {
    return;
  }
  const obd::Transcript blanked = obd::without_vin(report);
  std::string text = heading;
  for (const obd::WireEntry& entry : blanked) {
    text += to_line(entry);
  }
  require(obd::parse_report(text) == blanked);
  play(report);
}
