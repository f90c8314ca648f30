#include "app/commands/scan/findings.hpp"

#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "app/commands/scan/row.hpp"
#include "app/commands/scan/self_tests.hpp"
#include "core/base/text.hpp"

namespace app::scan {
namespace {

using Json = nlohmann::ordered_json;

constexpr auto unknown = "unknown";

Names pids_of(const obd::EcuProfile& ecu) {
  Names pids;
  for (obd::Pid pid; pid.number <= 0xFF; ++pid.number) {
    if (ecu.supported[pid.number] && !pid.is_bitmap()) {
      pids.push_back(to_string(pid));
    }
  }
  return pids;
}

/// The PID above which the ECU has more, which it has not listed.
std::optional<std::string> end_of_listing(const obd::EcuProfile& ecu) {
  for (obd::Pid bitmap; bitmap.number <= 0xFF; bitmap.number += obd::pids_per_bitmap) {
    if (ecu.supported[bitmap.number] && !ecu.bitmaps_heard[bitmap.number]) {
      return to_string(bitmap);
    }
  }
  return std::nullopt;
}

Names signals_of(const Findings& findings) {
  std::set<obd::WantedIndex> supported;
  for (const obd::Channel& channel : findings.survey.car->channels) {
    supported.insert(channel.signals.begin(), channel.signals.end());
  }
  Names names;
  for (const obd::WantedIndex signal : supported) {
    names.push_back(findings.catalogue.all()[signal].name);
  }
  return names;
}

/// What the car has made of one signal of the user's files, or of a common name that they give.
struct Tried {
  const obd::Signal* signal;
  bool is_supported;
  std::optional<double> value;
  std::string cause;
};

std::vector<Tried> tried_signals(const Findings& findings) {
  const obd::Discovered& car = *findings.survey.car;
  std::vector<Tried> tried;
  for (obd::WantedIndex index = 0; index < findings.catalogue.all().size(); ++index) {
    const obd::Signal& signal = findings.catalogue.all()[index];
    const auto value = car.first_values.find(index);
    if (value != car.first_values.end()) {
      tried.push_back({&signal, true, value->second});
    } else if (signal.profile && !signal.standard_pid()) {
      const bool is_supported = !std::ranges::binary_search(car.unsupported, index);
      const auto cause = car.causes.find(index);
      tried.push_back(
          {&signal, is_supported, std::nullopt, cause != car.causes.end() ? cause->second : ""});
    }
  }
  return tried;
}

const char* standard_of(const obd::Vehicle& vehicle) {
  if (vehicle.ecus.empty() && vehicle.sign_of_life) {
    return "no standard PIDs";
  }
  return vehicle.dialect == obd::Dialect::j1979 ? "SAE J1979" : "SAE J1979-2";
}

std::string vin_of(const obd::Survey& survey) {
  if (survey.car) {
    return survey.car->vin;
  }
  return survey.vehicle ? survey.vehicle->vin : "";
}

double to_tenths(double number) {
  return std::round(number * 10) / 10;
}

double round_trip_ms(const obd::Throughput& throughput) {
  return to_tenths(std::chrono::duration<double, std::milli>(throughput.round_trip).count());
}

Json text_or_null(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

void add_vehicle(Json& json, const obd::Vehicle& vehicle) {
  json["protocol"] = name(vehicle.protocol);
  json["protocol_number"] = static_cast<int>(vehicle.protocol);
  json["standard"] = standard_of(vehicle);
  json["ecus"] = Json::array();
  for (const obd::EcuProfile& ecu : vehicle.ecus) {
    json["ecus"].push_back({{"address", to_string(ecu.ecu)}, {"pids", pids_of(ecu)}});
    if (const auto end = end_of_listing(ecu)) {
      json["ecus"].back()["pids_unknown_above"] = *end;
    }
  }
}

void add_signals(Json& json, const Findings& findings) {
  const obd::Discovered& car = *findings.survey.car;
  json["signals"] = signals_of(findings);
  json["read_as"] = Json::object();
  for (const auto& [signal, equivalent] : car.substitutes) {
    json["read_as"][findings.catalogue.all()[signal].name] = equivalent.name;
  }
  for (const auto& [signal, is_supported, value, cause] : tried_signals(findings)) {
    json["profile_signals"][signal->name] = {
        {"supported", is_supported},
        {"value", value ? Json(*value) : Json()},
        {"unit", signal->unit.symbol()},
        {"state", text_or_null(value ? std::string(label_of(*signal, *value)) : "")},
        {"cause", text_or_null(cause)}};
  }
  json["pids_per_request"] = car.max_channels;
  json["frame_count"] = car.vehicle.speed_ups.frame_count;
  json["physical_addressing"] = car.vehicle.speed_ups.physical;
}

void add_codes(Json& json, const std::string& field, const obd::CodeList& list) {
  if (list.complete) {
    json[field] = list.codes;
    return;
  }
  json[field + "_read"] = list.codes;
  Json& missing = json[field + "_missing_from"] = Json::array();
  for (const obd::Ecu ecu : list.missing) {
    missing.push_back(to_string(ecu));
  }
}

std::map<std::string, std::string> code_texts(const Findings& findings) {
  const obd::Diagnosis& diagnosis = findings.survey.diagnosis;
  std::map<std::string, std::string> texts;
  for (const obd::CodeList* list : {&diagnosis.stored, &diagnosis.pending, &diagnosis.permanent}) {
    for (const std::string& code : list->codes) {
      texts[code] = findings.code_book.explain(code);
    }
  }
  return texts;
}

void add_diagnosis(Json& json, const obd::Diagnosis& diagnosis) {
  json["lamp_on"] = diagnosis.lamp_on ? Json(*diagnosis.lamp_on) : Json();
  add_codes(json, "stored_codes", diagnosis.stored);
  add_codes(json, "pending_codes", diagnosis.pending);
  add_codes(json, "permanent_codes", diagnosis.permanent);
  json["freeze_frame_code"] = text_or_null(diagnosis.freeze_frame_code.value_or(""));
  json["freeze_frame"] = diagnosis.freeze_frame_code ? Json::object() : Json();
  for (const obd::FrozenValue& frozen : diagnosis.freeze_frame) {
    json["freeze_frame"][frozen.signal] = frozen.value;
  }
}

std::string vehicle_rows(const obd::Survey& survey) {
  if (!survey.vehicle) {
    return row("Protocol", {unknown});
  }
  const obd::Vehicle& vehicle = *survey.vehicle;
  std::string text =
      row("Protocol", {fmt::format("{}, {}", name(vehicle.protocol), standard_of(vehicle))});
  const char* const no_vin = survey.car ? "not given" : unknown;
  text += row("VIN", {vin_of(survey).empty() ? no_vin : vin_of(survey)});
  for (const obd::EcuProfile& ecu : vehicle.ecus) {
    Names pids = pids_of(ecu);
    if (const auto end = end_of_listing(ecu)) {
      pids.push_back(fmt::format("(unknown above {})", *end));
    }
    text += row("ECU " + to_string(ecu.ecu), pids);
  }
  return text;
}

std::string signal_rows(const Findings& findings) {
  const obd::Discovered& car = *findings.survey.car;
  Names substitutes;
  for (const auto& [signal, equivalent] : car.substitutes) {
    substitutes.push_back(findings.catalogue.all()[signal].name + '=' + equivalent.name);
  }
  // A profile's own signals have their rows below.
  Names names = signals_of(findings);
  std::erase_if(names, [&](const std::string& name) {
    return findings.catalogue.find(name)->is_makers_own();
  });
  return row("Signals", names) + (substitutes.empty() ? "" : row("Read as", substitutes));
}

std::string profile_rows(const Findings& findings) {
  std::string text;
  std::map<std::string, Names> lacking;
  for (const auto& [signal, is_supported, value, cause] : tried_signals(findings)) {
    if (!is_supported) {
      lacking[cause.empty() ? "the car does not offer it" : cause].push_back(signal->name);
      continue;
    }
    const std::string_view label = value ? label_of(*signal, *value) : "";
    const std::string shown =
        value ? fmt::format("{:.7g} {}", *value, label.empty() ? signal->unit.symbol() : label)
              : "no value now";
    text += row(text.empty() ? "Profile" : "",
                {fmt::format("{:<40} {}", signal->name, base::trim(shown))});
  }
  for (const auto& [cause, names] : lacking) {
    text += row("Not available", {cause + ':'}) + row("", names);
  }
  return text;
}

std::string code_row(std::string_view label, const obd::CodeList& list) {
  Names words = list.codes;
  if (!list.complete) {
    words.emplace_back(words.empty() ? unknown : "and perhaps more");
  }
  if (!list.missing.empty()) {
    words.push_back(fmt::format("(the list of {} is missing)", describe(list.missing)));
  }
  return row(label, words);
}

std::string meaning_rows(const Findings& findings) {
  std::string text;
  for (const auto& [code, meaning] : code_texts(findings)) {
    const std::vector<std::string_view> words = base::split(meaning, " ");
    text += row("  " + code, {words.begin(), words.end()});
  }
  return text;
}

std::string diagnosis_rows(const Findings& findings) {
  const obd::Diagnosis& diagnosis = findings.survey.diagnosis;
  const char* const lamp = diagnosis.lamp_on == true ? "on" : "off";
  Names frame;
  if (diagnosis.freeze_frame_code != "") {
    frame.push_back(diagnosis.freeze_frame_code ? *diagnosis.freeze_frame_code + ':' : unknown);
  }
  for (const obd::FrozenValue& frozen : diagnosis.freeze_frame) {
    frame.push_back(fmt::format("{}={:g}", frozen.signal, frozen.value));
  }
  return row("Warning lamp", {diagnosis.lamp_on ? lamp : unknown}) +
         code_row("Stored codes", diagnosis.stored) + code_row("Pending codes", diagnosis.pending) +
         code_row("Permanent codes", diagnosis.permanent) + meaning_rows(findings) +
         row("Freeze frame", frame) + self_test_rows(diagnosis);
}

std::string speed_rows(const Findings& findings) {
  const obd::Discovered& car = *findings.survey.car;
  const auto yes_or_no = [](bool works) {
    return works ? "yes" : "no";
  };
  const std::string speed_ups =
      row("Speed-ups", {fmt::format("PIDs a request: {}; frame count: {}; physical addressing: {}",
                                    car.max_channels, yes_or_no(car.vehicle.speed_ups.frame_count),
                                    yes_or_no(car.vehicle.speed_ups.physical))});
  const std::optional<obd::Throughput>& rate = findings.survey.throughput;
  if (!rate) {
    return speed_ups + row("Rate", {unknown});
  }
  return speed_ups +
         row("Rate",
             {fmt::format("{:.1f} requests/s and {:.1f} PIDs/s at a budget of {:g};",
                          rate->requests_per_second, rate->pids_per_second, findings.budget),
              fmt::format("{:g} ms a request", round_trip_ms(*rate))});
}

}  // namespace

std::string to_text(const Findings& findings) {
  const obd::Survey& survey = findings.survey;
  const std::string head = row("Adapter", {survey.adapter}) + vehicle_rows(survey);
  if (!survey.car) {
    return head + row("Signals", {unknown}) + diagnosis_rows(findings);
  }
  return head + signal_rows(findings) + profile_rows(findings) + diagnosis_rows(findings) +
         speed_rows(findings);
}

std::string to_json(const Findings& findings) {
  const obd::Survey& survey = findings.survey;
  Json json;
  for (const char* field : {"adapter",
                            "protocol",
                            "protocol_number",
                            "standard",
                            "vin",
                            "ecus",
                            "signals",
                            "read_as",
                            "lamp_on",
                            "stored_codes",
                            "pending_codes",
                            "permanent_codes",
                            "freeze_frame_code",
                            "freeze_frame",
                            "pids_per_request",
                            "frame_count",
                            "physical_addressing",
                            "budget",
                            "requests_per_second",
                            "pids_per_second",
                            "round_trip_ms"}) {
    json[field] = nullptr;
  }
  json["adapter"] = survey.adapter;
  json["vin"] = text_or_null(vin_of(survey));
  json["budget"] = findings.budget;
  json["error"] = text_or_null(survey.failure);
  add_diagnosis(json, survey.diagnosis);
  json["code_texts"] = code_texts(findings);
  add_self_tests(json, survey.diagnosis);
  if (survey.vehicle) {
    add_vehicle(json, *survey.vehicle);
  }
  if (survey.car) {
    add_signals(json, findings);
  }
  if (const std::optional<obd::Throughput>& rate = survey.throughput) {
    json["requests_per_second"] = to_tenths(rate->requests_per_second);
    json["pids_per_second"] = to_tenths(rate->pids_per_second);
    json["round_trip_ms"] = round_trip_ms(*rate);
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace app::scan
