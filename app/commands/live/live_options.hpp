#pragma once

#include <functional>
#include <optional>
#include <string>

#include "app/pipeline/alerts/alert_engine.hpp"
#include "app/pipeline/host/calendar.hpp"
#include "obd/codes/code_book.hpp"
#include "obd/link/push_source.hpp"

namespace app {

struct LiveOptions {
  /// The link's, in requests a second.
  double budget = 10;
  /// On the loop's clock.
  std::optional<Time> duration;
  bool watch_lamp = true;
  obd::CodeBook code_book;
  AlertOptions alerting;
  /// Sees each event before it is judged.
  std::function<void(const lola::Event&)> on_event = [](const lola::Event&) {
  };
  /// Called before the `online` status, if the car tells its VIN.
  std::function<void(const std::string&)> on_vin = [](const std::string&) {
  };
  /// Called with each command that the transmit gate has stopped.
  std::function<void(const std::string&)> on_denied = [](const std::string&) {
  };
  host::Calendar calendar = [](Time) {
    return std::nullopt;
  };
  /// Gets the values of the persisted streams and the open trip, at most once a second and at the
  /// stop.
  std::function<void(Memory)> on_persisted = [](const Memory&) {
  };
  /// They are attached to the run's loop, and outlive the run.
  std::vector<obd::PushSource*> push_sources;
};

}  // namespace app
