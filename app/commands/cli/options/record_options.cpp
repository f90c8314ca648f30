#include "app/commands/cli/options/record_options.hpp"

#include <spdlog/spdlog.h>

#include "app/commands/cli/options/rule_options.hpp"
#include "app/options/arguments/parsers.hpp"
#include "app/records/lines.hpp"

namespace app::cli {
namespace {

/// Room for any fleet's naming scheme; it becomes a level of the MQTT topics.
constexpr std::size_t max_vehicle_bytes = 128;

constexpr std::string_view kinds_advice =
    "use alert, status, trip, position, trigger, value or request";

RecordKind parse_kind(const std::string& word) {
  if (const std::optional<RecordKind> kind = find_record_kind(word)) {
    return *kind;
  }
  throw std::invalid_argument(fmt::format("unknown kind `{}`; {}", word, kinds_advice));
}

LineFormat parse_format(const std::string& format) {
  if (format != "json" && format != "text") {
    throw std::invalid_argument(fmt::format("unknown format `{}`; use json or text", format));
  }
  return format == "json" ? append_json : append_text;
}

std::string parse_vehicle(const std::string& vehicle) {
  if (vehicle.empty() || vehicle.size() > max_vehicle_bytes) {
    throw std::invalid_argument(fmt::format("an id has 1 to {} bytes", max_vehicle_bytes));
  }
  return vehicle;
}

const Repeated<RecordKind> emit_option{
    "--emit",
    "Comma list of alert, status, trip, position, trigger, value, request (default alert,status)",
    "KINDS", parse_kind};
const Single<LineFormat> format_option{"--format", "json (default), or text for people", "FORMAT",
                                       parse_format};
const Single<std::string> vehicle_option{
    "--vehicle", "The vehicle's id in the records (default: its VIN)", "ID", parse_vehicle};
const Flag fail_on_alert_option{"--fail-on-alert", "Exit with status 3 if an alert was raised"};

RecordKinds read_kinds(const Arguments& arguments) {
  const std::vector<RecordKind> listed = arguments.list(emit_option);
  if (listed.empty()) {
    arguments.refuse(emit_option, fmt::format("the list is empty; {}", kinds_advice));
  }
  RecordKinds kinds;
  for (const RecordKind kind : listed) {
    kinds.add(kind);
  }
  return kinds;
}

}  // namespace

ExitStatus RecordSettings::exit_status(const Findings& findings) const {
  return fail_on_alert && findings.total_raised() > 0 ? ExitStatus::alert_raised : ExitStatus::done;
}

const Single<std::uint64_t> instance_cap_option{
    "--max-instances",
    fmt::format("Most live instances of a parameterized stream (default {})",
                lola::MonitorOptions::default_instance_cap),
    "N", whole_number_within(1, lola::MonitorOptions::largest_instance_cap)};

std::size_t read_instance_cap(const Arguments& arguments) {
  return static_cast<std::size_t>(
      arguments[instance_cap_option].value_or(lola::MonitorOptions::default_instance_cap));
}

Options record_options() {
  return {emit_option, format_option, vehicle_option, fail_on_alert_option, instance_cap_option};
}

RecordSettings read_record_settings(const Arguments& arguments) {
  RecordSettings settings{.format = arguments[format_option].value_or(append_json),
                          .vehicle = arguments[vehicle_option],
                          .fail_on_alert = arguments[fail_on_alert_option]};
  if (arguments.has(emit_option)) {
    settings.emitted = read_kinds(arguments);
  }
  settings.alerting.instance_cap = read_instance_cap(arguments);
  settings.alerting.warn = [](const std::string& warning) {
    spdlog::warn("{}", warning);
  };
  return settings;
}

std::uint64_t reproducible_run(const Arguments& arguments, const Rules& rules,
                               const Options& input) {
  std::string identity;
  for (const lola::Source& source : rules.spec.sources) {
    identity += source.text;
  }
  for (const Option& option : join({input, {vehicle_option, set_option}})) {
    for (const std::string& value : arguments.texts(option)) {
      identity += option.name + value;
    }
  }
  return std::hash<std::string>()(identity);
}

}  // namespace app::cli
