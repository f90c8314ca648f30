#pragma once

#include "app/rules/rules.hpp"
#include "core/schedule/supply.hpp"
#include "obd/link/events.hpp"

namespace app {

/// Which of the wanted signals feeds which inputs.
struct Wiring {
  /// Each once, for the link and the other sources.
  std::vector<obd::Signal> signals;
  /// By wanted signal.
  std::vector<std::vector<lola::InputId>> inputs;
  std::vector<obd::WantedIndex> from_host;
  /// The warning lamp and the count of codes, if they are watched. They need not feed an input.
  std::optional<obd::WantedIndex> lamp;
  std::optional<obd::WantedIndex> code_count;
  /// Those that the lists of trouble codes give.
  std::vector<obd::WantedIndex> from_code_lists;
};

Wiring wire(const Rules& rules, bool watch_lamp);

/// What the car offers, in the scheduler's terms. Channels keep their positions.
schedule::Supply supply_of(const obd::Discovered& car, const Wiring& wiring, const Rules& rules,
                           double budget);

}  // namespace app
