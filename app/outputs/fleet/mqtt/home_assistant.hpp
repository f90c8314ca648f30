#pragma once

#include <map>
#include <optional>
#include <string>

#include "app/outputs/fleet/track_thinner.hpp"
#include "app/records/inventory.hpp"
#include "app/records/record.hpp"

namespace app::fleet {

/// Payloads by topic, for the broker to retain. Only the latest matter, so they are not spooled.
using RetainedPayloads = std::map<std::string, std::string>;

/// Presents the vehicle through Home Assistant's MQTT discovery: a device with its status, a
/// problem sensor for each rule, a tracker if there is a position and, with telemetry, a sensor for
/// each input.
class HomeAssistant {
 public:
  explicit HomeAssistant(bool with_telemetry) : with_telemetry_(with_telemetry) {}

  void describe(const Inventory& inventory);
  /// An alert may come after the reload that removed its rule, and does not bring the rule back.
  /// Returns whether the record is a position that changes the payloads.
  bool accept(const Record& record);

  RetainedPayloads payloads(const std::string& vehicle) const;

 private:
  bool is_blind(const std::string& rule) const;

  bool with_telemetry_;
  Inventory inventory_;
  /// Of every vehicle that the run has seen.
  std::vector<Record> open_alerts_;
  /// By signal, while it is stale or unsupported.
  std::map<std::string, SignalStatus> faults_;
  TrackThinner track_;
  std::optional<Position> position_;
};

}  // namespace app::fleet
