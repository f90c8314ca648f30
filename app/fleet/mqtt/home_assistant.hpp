#pragma once

#include <map>
#include <string>

#include "app/records/inventory.hpp"
#include "app/records/record.hpp"

namespace app::fleet {

/// Payloads by topic, for the broker to retain. Only the latest matter, so they are not spooled.
using RetainedPayloads = std::map<std::string, std::string>;

/// Presents the vehicle through Home Assistant's MQTT discovery: a device with its status, a
/// problem sensor for each rule and, with telemetry, a sensor for each input.
class HomeAssistant {
 public:
  explicit HomeAssistant(bool with_telemetry) : with_telemetry_(with_telemetry) {}

  void describe(const Inventory& inventory);
  /// An alert may come after the reload that removed its rule, and does not bring the rule back.
  void accept(const Alert& alert);

  RetainedPayloads payloads(const std::string& vehicle) const;

 private:
  bool with_telemetry_;
  Inventory inventory_;
  /// By rule; a rule with parameters can have several.
  std::map<std::string, unsigned> raised_alerts_;
};

}  // namespace app::fleet
