#include "app/outputs/fleet/mqtt/home_assistant.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "app/outputs/fleet/mqtt/topics.hpp"
#include "app/records/json_text.hpp"
#include "app/records/memory.hpp"
#include "core/base/text.hpp"

namespace app::fleet {
namespace {

/// Discovery topics allow letters, digits, `_` and `-`. Different texts stay different.
std::string identifier(std::string_view text) {
  std::string id;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if (std::isalnum(byte) != 0 || character == '_') {
      id += character;
    } else {
      id += fmt::format("-{:02X}", byte);
    }
  }
  return id;
}

struct Entity {
  std::string component;
  std::string id;
  std::vector<std::pair<std::string, std::string>> settings;
  /// A template for the status topic, if the entity is only to be believed at times.
  std::string availability;
  /// Whether the signals behind it come.
  bool can_see = true;
};

/// The status topic also carries news of signals and of the lamp, which say nothing of the link.
std::string if_about_link(std::string_view then, std::string_view otherwise) {
  return fmt::format(
      "{{{{ {} if 'signal' not in value_json and value_json.state in "
      "['connecting', 'online', 'overloaded', 'offline', 'asleep', 'stopped'] else {} }}}}",
      then, otherwise);
}

/// Home Assistant ignores any word but these two.
std::string unavailable_if(std::string_view condition) {
  return if_about_link(fmt::format("('offline' if {} else 'online')", condition), "'unchanged'");
}

std::string unavailable_without_link() {
  return unavailable_if("value_json.state in ['connecting', 'offline', 'stopped']");
}

/// Empty if Home Assistant has no class that takes the unit.
std::string_view device_class(const Inventory::Input& input) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 11> classes{{
      {"temperature", "°C|°F|K"},
      {"speed", "km/h|mph|m/s"},
      {"distance", "km|m|mi|ft"},
      {"duration", "ms|s|min|h"},
      {"pressure", "Pa|hPa|kPa|bar|psi|inHg|mmHg"},
      {"voltage", "V|mV"},
      {"current", "A|mA"},
      {"power", "W|kW"},
      {"energy_storage", "Wh|kWh"},
      {"volume_storage", "L|gal"},
      {"weight", "kg|lb"},
  }};
  for (const auto& [name, units] : classes) {
    if (base::is_among(input.unit, units)) {
      return name;
    }
  }
  return input.unit == "%" && base::is_among(input.signal, "state_of_charge|hybrid_battery_charge")
             ? "battery"
             : "";
}

Entity status_sensor(const std::string& vehicle) {
  return {.component = "sensor",
          .id = "status",
          .settings = {{"name", "Status"},
                       {"state_topic", vehicle_topic(vehicle, "status")},
                       {"value_template", if_about_link("value_json.state", "this.state")},
                       {"json_attributes_topic", vehicle_topic(vehicle, "status")},
                       {"json_attributes_template",
                        if_about_link("value", "(dict(this.attributes) | tojson)")},
                       {"entity_category", "diagnostic"}}};
}

Entity rule_sensor(const std::string& vehicle, const std::string& rule, bool can_see) {
  return {.component = "binary_sensor",
          .id = "rule_" + identifier(rule),
          .settings = {{"name", rule},
                       {"state_topic", vehicle_topic(vehicle, "rules/" + topic_level(rule))},
                       {"device_class", "problem"}},
          .availability = unavailable_without_link(),
          .can_see = can_see};
}

Entity input_sensor(const std::string& vehicle, const Inventory::Input& input, bool can_see) {
  // An input that was not read in this period leaves the sensor as it is.
  const bool is_text = input.kind == Inventory::Input::Kind::text;
  const std::string reading = fmt::format(
      "{{% if {0} in value_json['values'] %}}{{{{ value_json['values'][{0}]{1} }}}}{2}{{% endif "
      "%}}",
      json::quoted(input.name), is_text ? "[:255]" : " | float",
      is_text ? "{% else %}{{ this.state }}" : "");
  Entity entity{.component = "sensor",
                .id = "input_" + identifier(input.name),
                .settings = {{"name", input.name},
                             {"state_topic", vehicle_topic(vehicle, "telemetry")},
                             {"value_template", reading}},
                .availability = unavailable_without_link(),
                .can_see = can_see};
  if (!is_text) {
    entity.settings.emplace_back("state_class", "measurement");
  }
  if (!input.unit.empty()) {
    entity.settings.emplace_back("unit_of_measurement", input.unit);
  }
  if (const std::string_view name = device_class(input); !name.empty()) {
    entity.settings.emplace_back("device_class", name);
  }
  return entity;
}

/// The receiver needs no link to the car, so only the end of obdmon takes it away.
Entity tracker(const std::string& vehicle, bool can_see) {
  return {.component = "device_tracker",
          .id = "position",
          .settings = {{"name", "Position"},
                       {"json_attributes_topic", vehicle_topic(vehicle, "position")},
                       {"source_type", "gps"}},
          .availability = unavailable_if(
              "value_json.state == 'stopped' or value_json.detail.startswith('last will')"),
          .can_see = can_see};
}

void announce(RetainedPayloads& payloads, const std::string& vehicle, const Entity& entity) {
  const std::string device = "obdmon_" + identifier(vehicle);
  std::string config =
      fmt::format(R"({{"unique_id":"{0}--{1}","device":{{"identifiers":["{0}"],"name":{2}}})",
                  device, entity.id, json::quoted(vehicle));
  for (const auto& [key, value] : entity.settings) {
    config += fmt::format(R"(,"{}":{})", key, json::quoted(value));
  }
  if (!entity.availability.empty()) {
    const std::string own_topic = vehicle_topic(vehicle, "availability/" + topic_level(entity.id));
    config += fmt::format(
        R"(,"availability_mode":"all","availability":[{{"topic":{},"value_template":{}}},{{"topic":{}}}])",
        json::quoted(vehicle_topic(vehicle, "status")), json::quoted(entity.availability),
        json::quoted(own_topic));
    payloads[own_topic] = entity.can_see ? "online" : "offline";
  }
  payloads[fmt::format("homeassistant/{}/{}/{}/config", entity.component, device, entity.id)] =
      config + '}';
}

}  // namespace

void HomeAssistant::describe(const Inventory& inventory) {
  inventory_ = inventory;
  faults_.clear();
  for (const Record& record : inventory.carried_over) {
    accept(record);
  }
}

bool HomeAssistant::accept(const Record& record) {
  const auto* status = std::get_if<Status>(&record.body);
  if (record.kind() == RecordKind::alert) {
    follow_alert(open_alerts_, record);
  } else if (const SignalStatus* about = status != nullptr ? status->signal() : nullptr) {
    faults_.erase(about->signal);
    if (about->state != SignalState::online) {
      faults_[about->signal] = *about;
    }
  } else if (const PositionReport* report = track_.take(record)) {
    position_ = report->position;
    return true;
  }
  return false;
}

bool HomeAssistant::is_blind(const std::string& rule) const {
  return std::ranges::any_of(
      faults_, [&](const auto& fault) { return std::ranges::count(fault.second.rules, rule) > 0; });
}

RetainedPayloads HomeAssistant::payloads(const std::string& vehicle) const {
  RetainedPayloads payloads;
  announce(payloads, vehicle, status_sensor(vehicle));
  for (const std::string& rule : inventory_.rules) {
    announce(payloads, vehicle, rule_sensor(vehicle, rule, !is_blind(rule)));
    const bool on = std::ranges::any_of(open_alerts_, [&](const Record& record) {
      const auto& alert = std::get<Alert>(record.body);
      return alert.rule == rule && is_about(alert, vehicle);
    });
    payloads[vehicle_topic(vehicle, "rules/" + topic_level(rule))] = on ? "ON" : "OFF";
  }
  if (with_telemetry_) {
    for (const Inventory::Input& input : inventory_.inputs) {
      announce(payloads, vehicle, input_sensor(vehicle, input, !faults_.contains(input.signal)));
    }
  }
  if (inventory_.has_position) {
    announce(payloads, vehicle, tracker(vehicle, position_ && !faults_.contains("latitude")));
  }
  if (inventory_.has_position && position_) {
    payloads[vehicle_topic(vehicle, "position")] = fmt::format(
        R"({{"latitude":{},"longitude":{}}})", position_->latitude, position_->longitude);
  }
  return payloads;
}

}  // namespace app::fleet
