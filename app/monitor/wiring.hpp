#pragma once

#include "app/rules/rules.hpp"
#include "core/schedule/supply.hpp"
#include "obd/link/events.hpp"

namespace app {

/// Which of the signals that the link is asked for feeds which inputs.
struct Wiring {
  /// Each once, for Link::want().
  std::vector<obd::Signal> signals;
  /// By wanted signal.
  std::vector<std::vector<lola::InputId>> inputs;
  /// The warning lamp, if it is watched. It need not feed an input.
  std::optional<obd::WantedIndex> lamp;
};

Wiring wire(const Rules& rules, bool watch_lamp);

/// What the car offers, in the scheduler's terms. Channels keep their positions.
schedule::Supply supply_of(const obd::Discovered& car, const Wiring& wiring, const Rules& rules,
                           double budget);

}  // namespace app
