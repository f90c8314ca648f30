#include "app/fleet/mqtt/home_assistant.hpp"

#include <algorithm>
#include <cctype>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "app/fleet/mqtt/topics.hpp"
#include "app/records/json_text.hpp"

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
};

Entity status_sensor(const std::string& vehicle) {
  return {.component = "sensor",
          .id = "status",
          .settings = {{"name", "Status"},
                       {"state_topic", status_topic(vehicle)},
                       {"value_template", "{{ value_json.state }}"},
                       {"json_attributes_topic", status_topic(vehicle)},
                       {"entity_category", "diagnostic"}}};
}

/// Without this, a rule that cannot see would show as "OK".
void unavailable_when_offline(Entity& entity, const std::string& vehicle) {
  entity.settings.emplace_back("availability_topic", status_topic(vehicle));
  entity.settings.emplace_back(
      "availability_template",
      "{{ 'offline' if value_json.state in ['connecting', 'offline', 'stopped'] else 'online' }}");
}

Entity rule_sensor(const std::string& vehicle, const std::string& rule) {
  Entity entity{
      .component = "binary_sensor",
      .id = "rule_" + identifier(rule),
      .settings = {
          {"name", rule}, {"state_topic", rule_topic(vehicle, rule)}, {"device_class", "problem"}}};
  unavailable_when_offline(entity, vehicle);
  return entity;
}

Entity input_sensor(const std::string& vehicle, const Inventory::Input& input) {
  // An input that was not read in this period renders as nothing, which leaves the sensor as it is.
  const std::string key = json::quoted(input.name);
  const std::string reading = "{% if " + key + " in value_json['values'] %}" +
                              "{{ value_json['values'][" + key + "] | float }}{% endif %}";
  Entity entity{.component = "sensor",
                .id = "input_" + identifier(input.name),
                .settings = {{"name", input.name},
                             {"state_topic", telemetry_topic(vehicle)},
                             {"value_template", reading},
                             {"state_class", "measurement"}}};
  if (!input.unit.empty()) {
    entity.settings.emplace_back("unit_of_measurement", input.unit);
  }
  unavailable_when_offline(entity, vehicle);
  return entity;
}

void announce(RetainedPayloads& payloads, const std::string& vehicle, const Entity& entity) {
  const std::string device = "obdmon_" + identifier(vehicle);
  std::string config =
      fmt::format(R"({{"unique_id":"{0}--{1}","device":{{"identifiers":["{0}"],"name":{2}}})",
                  device, entity.id, json::quoted(vehicle));
  for (const auto& [key, value] : entity.settings) {
    config += fmt::format(R"(,"{}":{})", key, json::quoted(value));
  }
  payloads[fmt::format("homeassistant/{}/{}/{}/config", entity.component, device, entity.id)] =
      config + '}';
}

}  // namespace

void HomeAssistant::describe(const Inventory& inventory) {
  inventory_ = inventory;
  for (const Record& record : inventory.carried_over) {
    accept(std::get<Alert>(record.body));
  }
  std::erase_if(raised_alerts_, [&](const auto& entry) {
    return std::ranges::find(inventory_.rules, entry.first) == inventory_.rules.end();
  });
}

void HomeAssistant::accept(const Alert& alert) {
  unsigned& raised = raised_alerts_[alert.rule];
  if (alert.state == AlertState::raised) {
    ++raised;
  } else if (raised > 0) {
    --raised;
  }
}

RetainedPayloads HomeAssistant::payloads(const std::string& vehicle) const {
  RetainedPayloads payloads;
  announce(payloads, vehicle, status_sensor(vehicle));
  for (const std::string& rule : inventory_.rules) {
    announce(payloads, vehicle, rule_sensor(vehicle, rule));
    const auto raised = raised_alerts_.find(rule);
    const bool on = raised != raised_alerts_.end() && raised->second > 0;
    payloads[rule_topic(vehicle, rule)] = on ? "ON" : "OFF";
  }
  if (with_telemetry_) {
    for (const Inventory::Input& input : inventory_.inputs) {
      announce(payloads, vehicle, input_sensor(vehicle, input));
    }
  }
  return payloads;
}

}  // namespace app::fleet
