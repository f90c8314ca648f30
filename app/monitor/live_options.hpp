#pragma once

#include <functional>
#include <optional>
#include <string>

#include "app/alerts/alert_engine.hpp"

namespace app {

struct LiveOptions {
  /// The link's, in requests a second.
  double budget = 10;
  /// On the link's clock.
  std::optional<Time> duration;
  bool watch_lamp = true;
  AlertOptions alerting;
  /// Sees each event before it is judged.
  std::function<void(const lola::Event&)> on_event = [](const lola::Event&) {
  };
  /// Called before the `online` status, if the car tells its VIN.
  std::function<void(const std::string&)> on_vin = [](const std::string&) {
  };
};

}  // namespace app
