#include "app/cli/options/record_options.hpp"

#include <spdlog/spdlog.h>

#include "app/arguments/values.hpp"
#include "app/records/json_line.hpp"
#include "app/records/text_line.hpp"

namespace app::cli {
namespace {

/// Room for any fleet's naming scheme; it becomes a level of the MQTT topics.
constexpr std::size_t max_vehicle_bytes = 128;

RecordKinds read_kinds(const Arguments& arguments) {
  const std::string_view advice = "use alert, status, trigger, value or request";
  const std::vector<std::string> words = read_list(arguments, "--emit");
  if (words.empty()) {
    arguments.refuse("--emit", fmt::format("the list is empty; {}", advice));
  }
  RecordKinds kinds;
  for (const std::string& word : words) {
    const std::optional<RecordKind> kind = find_record_kind(word);
    if (!kind) {
      arguments.refuse("--emit", fmt::format("unknown kind `{}`; {}", word, advice));
    }
    kinds.add(*kind);
  }
  return kinds;
}

LineFormat read_format(const Arguments& arguments) {
  const std::string format = arguments.text("--format").value_or("json");
  if (format != "json" && format != "text") {
    arguments.refuse("--format", fmt::format("unknown format `{}`; use json or text", format));
  }
  return format == "json" ? append_json : append_text;
}

std::optional<std::string> read_vehicle(const Arguments& arguments) {
  std::optional<std::string> vehicle = arguments.text("--vehicle");
  if (vehicle && (vehicle->empty() || vehicle->size() > max_vehicle_bytes)) {
    arguments.refuse("--vehicle", fmt::format("an id has 1 to {} bytes", max_vehicle_bytes));
  }
  return vehicle;
}

}  // namespace

ExitStatus RecordSettings::exit_status(const Findings& findings) const {
  return fail_on_alert && findings.total_raised() > 0 ? ExitStatus::alert_raised : ExitStatus::done;
}

Option instance_cap_option() {
  return {"--max-instances",
          fmt::format("Most live instances of a parameterized stream (default {})",
                      lola::MonitorOptions::default_instance_cap),
          Arity::one, "N"};
}

std::size_t read_instance_cap(const Arguments& arguments) {
  return read_whole_number(arguments, "--max-instances", 1,
                           lola::MonitorOptions::largest_instance_cap)
      .value_or(lola::MonitorOptions::default_instance_cap);
}

std::vector<Option> record_options() {
  return {
      {"--emit", "Comma list of alert, status, trigger, value, request (default alert,status)",
       Arity::many, "KINDS"},
      {"--format", "json (default), or text for people", Arity::one, "FORMAT"},
      {"--vehicle", "The vehicle's id in the records (default: its VIN)", Arity::one, "ID"},
      {"--fail-on-alert", "Exit with status 3 if an alert was raised", Arity::flag},
      instance_cap_option(),
  };
}

RecordSettings read_record_settings(const Arguments& arguments) {
  RecordSettings settings{.format = read_format(arguments),
                          .vehicle = read_vehicle(arguments),
                          .fail_on_alert = arguments.flag("--fail-on-alert")};
  if (arguments.has("--emit")) {
    settings.emitted = read_kinds(arguments);
  }
  settings.alerting.instance_cap = read_instance_cap(arguments);
  settings.alerting.warn = [](const std::string& warning) {
    spdlog::warn("{}", warning);
  };
  return settings;
}

std::uint64_t reproducible_run(const Arguments& arguments, const Rules& rules) {
  std::string identity;
  for (const lola::Source& source : rules.spec.sources) {
    identity += source.text;
  }
  for (const char* option : {"TRACE", "--source", "--seed", "--vehicle", "--set"}) {
    for (const std::string& value : arguments.texts(option)) {
      identity += option + value;
    }
  }
  return std::hash<std::string>()(identity);
}

}  // namespace app::cli
