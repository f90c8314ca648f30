#include <spdlog/spdlog.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/link_options.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/sim_options.hpp"
#include "app/commands/cli/run/process_signals.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/commands/scan/report.hpp"

namespace app::cli {
namespace {

const Flag scan_as_json_option{"--json", "Print one JSON object"};
const Single<std::string> scan_report_option{
    "--report", "Write the versions, the findings and the dialogue, without the VIN", "FILE"};

std::optional<scan::Report> open_report(const Arguments& arguments) {
  constexpr std::array links{"a serial port",     "TCP", "SocketCAN", "the simulator",
                             "classic Bluetooth", "BLE"};
  const std::optional<std::string> path = arguments[scan_report_option];
  const std::optional<obd::LinkAddress> source = arguments[source_option];
  if (!path || !source) {
    return std::nullopt;
  }
  return scan::Report(*path, "obdmon " OBDMON_VERSION,
                      links.at(static_cast<std::size_t>(source->kind)));
}

obd::Survey visit_car(const Arguments& arguments, const obd::Catalogue& catalogue,
                      const obd::LinkOptions& options) {
  const auto [loop, link, calendar, receiver] = connect(arguments, catalogue, options);
  // Even an interrupted scan must leave a CAN interface as it should be.
  const ProcessSignals signals(*loop);
  const obd::SurveyOptions how{
      .reads_every_channel = arguments[scan_report_option].has_value(),
      .on_trouble = [](const std::string& cause) { spdlog::warn("trying again: {}", cause); }};
  obd::Survey survey =
      obd::survey(*loop, *link, {catalogue.all().begin(), catalogue.all().end()}, how);
  close_link(*link, *loop);
  return survey;
}

ExitStatus scan_car(const Arguments& arguments) {
  const obd::Catalogue catalogue = load_catalogue(arguments);
  const obd::CodeBook code_book = load_code_book(arguments);
  obd::LinkOptions options = read_budget(arguments);
  // Whoever scans a car that charges is there to see it.
  options.parking.watch_charging = true;
  std::optional<scan::Report> report = open_report(arguments);
  if (report) {
    options.on_wire = [&](const obd::WireEntry& entry) {
      report->add(entry);
    };
  }
  const scan::Findings findings{visit_car(arguments, catalogue, options), catalogue, options.budget,
                                code_book};
  std::ranges::for_each(findings.survey.denied, log_denied);
  if (!findings.survey.adapter.empty()) {
    print(arguments[scan_as_json_option] ? to_json(findings) : to_text(findings));
  }
  if (report) {
    report->write(findings);
  }
  if (!findings.survey.failure.empty()) {
    throw std::runtime_error(findings.survey.failure);
  }
  return ExitStatus::done;
}

}  // namespace

Command scan_command() {
  return {
      .name = "scan",
      .summary =
          "Show the adapter, protocol, ECUs, VIN, PIDs, trouble codes, self-tests and rate of a "
          "car",
      .options = join({link_options(),
                       budget_options(),
                       catalogue_options(),
                       {codes_option, scan_as_json_option, scan_report_option}}),
      .examples = {"obdmon scan --source /dev/ttyUSB0",
                   "obdmon scan --source tcp:192.168.0.10:35000 --budget 50 --json",
                   "obdmon scan --source can:can0 --report my-car.txt",
                   "obdmon scan --source sim: --pace max"},
      .notes = sim_notes(),
      .run = scan_car,
  };
}

}  // namespace app::cli
