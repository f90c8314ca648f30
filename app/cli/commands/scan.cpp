#include <cmath>
#include <set>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "app/cli/commands/commands.hpp"
#include "app/cli/options/link_options.hpp"
#include "app/cli/options/rule_options.hpp"
#include "app/cli/options/sim_options.hpp"
#include "app/cli/terminal/print.hpp"
#include "obd/link/survey.hpp"

namespace app::cli {
namespace {

using Names = std::vector<std::string>;

const Flag scan_as_json_option{"--json", "Print one JSON object"};

/// A survey, and what it was made with.
struct ScanResult {
  obd::Survey survey;
  Names signals;
  double budget = 0;
};

Names pids_of(const obd::EcuProfile& ecu) {
  Names pids;
  for (std::uint16_t pid = 0; pid <= 0xFF; ++pid) {
    if (ecu.supported[pid] && pid % obd::pids_per_bitmap != 0) {
      pids.push_back(to_string(obd::Pid{pid}));
    }
  }
  return pids;
}

Names supported_signals(const obd::Discovered& car, const obd::Catalogue& catalogue) {
  std::set<obd::WantedIndex> supported;
  for (const obd::Channel& channel : car.channels) {
    supported.insert(channel.signals.begin(), channel.signals.end());
  }
  Names names;
  for (const obd::WantedIndex signal : supported) {
    names.push_back(catalogue.all()[signal].name);
  }
  return names;
}

const char* standard_of(const obd::Vehicle& vehicle) {
  return vehicle.dialect == obd::Dialect::j1979 ? "SAE J1979" : "SAE J1979-2";
}

double to_tenths(double number) {
  return std::round(number * 10) / 10;
}

double round_trip_ms(const obd::Throughput& throughput) {
  return to_tenths(std::chrono::duration<double, std::milli>(throughput.round_trip).count());
}

void print_json(const ScanResult& result) {
  using Json = nlohmann::ordered_json;
  const auto& [car, diagnosis, throughput, denied] = result.survey;
  const auto or_null = [](const std::string& text) {
    return text.empty() ? Json() : Json(text);
  };
  Json json;
  json["adapter"] = car.adapter;
  json["protocol"] = name(car.vehicle.protocol);
  json["protocol_number"] = static_cast<int>(car.vehicle.protocol);
  json["standard"] = standard_of(car.vehicle);
  json["vin"] = or_null(car.vin);
  for (const obd::EcuProfile& ecu : car.vehicle.ecus) {
    json["ecus"].push_back({{"address", to_string(ecu.ecu)}, {"pids", pids_of(ecu)}});
  }
  json["signals"] = result.signals;
  json["stored_codes"] = diagnosis.answered ? Json(diagnosis.stored) : Json();
  json["pending_codes"] = diagnosis.pending;
  json["permanent_codes"] = diagnosis.permanent;
  json["freeze_frame_code"] = or_null(diagnosis.freeze_frame_code);
  json["freeze_frame"] = Json::object();
  for (const obd::FrozenValue& frozen : diagnosis.freeze_frame) {
    json["freeze_frame"][frozen.signal] = frozen.value;
  }
  json["pids_per_request"] = car.max_channels;
  json["frame_count"] = car.vehicle.speed_ups.frame_count;
  json["physical_addressing"] = car.vehicle.speed_ups.physical;
  json["budget"] = result.budget;
  json["requests_per_second"] = to_tenths(throughput.requests_per_second);
  json["pids_per_second"] = to_tenths(throughput.pids_per_second);
  json["round_trip_ms"] = round_trip_ms(throughput);
  print(json.dump() + '\n');
}

/// Wraps the words under their label.
void print_row(std::string_view label, const Names& words) {
  constexpr std::size_t label_width = 17;
  constexpr std::size_t page_width = 100;
  std::string line = fmt::format("{:<{}}", label, label_width - 1);
  for (const std::string& word : words.empty() ? Names{"none"} : words) {
    if (line.size() > label_width && line.size() + word.size() >= page_width) {
      print(line + '\n');
      line.assign(label_width - 1, ' ');
    }
    line += ' ' + word;
  }
  print(line + '\n');
}

void print_diagnosis(const obd::Diagnosis& diagnosis) {
  print_row("Stored codes", diagnosis.answered ? diagnosis.stored : Names{"no answer"});
  print_row("Pending codes", diagnosis.pending);
  print_row("Permanent codes", diagnosis.permanent);
  Names frame;
  if (!diagnosis.freeze_frame_code.empty()) {
    frame.push_back(diagnosis.freeze_frame_code + ':');
  }
  for (const obd::FrozenValue& frozen : diagnosis.freeze_frame) {
    frame.push_back(fmt::format("{}={:g}", frozen.signal, frozen.value));
  }
  print_row("Freeze frame", frame);
}

void print_text(const ScanResult& result) {
  const auto& [car, diagnosis, throughput, denied] = result.survey;
  const obd::Vehicle& vehicle = car.vehicle;
  print_row("Adapter", {car.adapter});
  print_row("Protocol", {fmt::format("{}, {}", name(vehicle.protocol), standard_of(vehicle))});
  print_row("VIN", {car.vin.empty() ? "not given" : car.vin});
  for (const obd::EcuProfile& ecu : vehicle.ecus) {
    print_row("ECU " + to_string(ecu.ecu), pids_of(ecu));
  }
  print_row("Signals", result.signals);
  print_diagnosis(diagnosis);
  const auto yes_or_no = [](bool works) {
    return works ? "yes" : "no";
  };
  print_row("Speed-ups",
            {fmt::format("PIDs a request: {}; frame count: {}; physical addressing: {}",
                         car.max_channels, yes_or_no(vehicle.speed_ups.frame_count),
                         yes_or_no(vehicle.speed_ups.physical))});
  print_row("Rate",
            {fmt::format("{:.1f} requests/s and {:.1f} PIDs/s at a budget of {:g};",
                         throughput.requests_per_second, throughput.pids_per_second, result.budget),
             fmt::format("{:g} ms a request", round_trip_ms(throughput))});
}

ExitStatus scan(const Arguments& arguments) {
  const obd::Catalogue catalogue = load_catalogue(arguments);
  const obd::LinkOptions options = read_budget(arguments);
  const auto [loop, link] = connect(arguments, catalogue, options);
  ScanResult result{
      .survey = obd::survey(*loop, *link, {catalogue.all().begin(), catalogue.all().end()}),
      .budget = options.budget};
  close_link(*link, *loop);
  std::ranges::for_each(result.survey.denied, log_denied);
  result.signals = supported_signals(result.survey.car, catalogue);
  if (arguments[scan_as_json_option]) {
    print_json(result);
  } else {
    print_text(result);
  }
  return ExitStatus::done;
}

}  // namespace

Command scan_command() {
  return {
      .name = "scan",
      .summary = "Show the adapter, protocol, ECUs, VIN, PIDs, trouble codes and rate of a car",
      .options = join({link_options(), budget_options(), {signals_option, scan_as_json_option}}),
      .examples = {"obdmon scan --source /dev/ttyUSB0",
                   "obdmon scan --source tcp:192.168.0.10:35000 --budget 50 --json",
                   "obdmon scan --source sim: --pace max"},
      .notes = sim_notes(),
      .run = scan,
  };
}

}  // namespace app::cli
