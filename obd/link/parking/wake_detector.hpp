#pragma once

#include <deque>
#include <optional>
#include <string_view>

#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// Watches a car that is not being asked for signs that it has been switched on. Each call that
/// returns a text has seen one.
class WakeDetector {
 public:
  using Sign = std::optional<std::string_view>;

  /// The car has answered until now.
  void begin(Time now, bool trusts_voltage_level);
  /// The link goes to sleep. `in_vain`: a sign had woken it, and no car has answered.
  void sleep(Time now, bool in_vain);

  /// An electric car that has stood may drive off with no sign, as its converter is on already. So
  /// it
  /// is looked at a few more times, ever more rarely, while it stays lively.
  void plan_look(Time now, unsigned looks_so_far);
  void plan_no_look() { recheck_ = never; }
  /// The last sign was only that the car is still lively.
  bool woke_to_look() const { return woke_to_look_; }

  Sign note_volts(double volts, Time now);
  Sign note_traffic(Time now);

 private:
  /// A car that is still lively this long after we have stopped is so of its own accord.
  bool is_recheck_due(Time now) const { return now >= recheck_; }

  std::deque<double> recent_volts_;
  /// Each raises the step that it takes, so that a noisy adapter cannot drain the battery.
  unsigned wakes_in_vain_ = 0;
  Time last_traffic_{};
  Time recheck_ = never;
  /// A charger lifts the voltage for hours, so its level is believed only once.
  bool level_spent_ = false;
  bool woke_to_look_ = false;
};

}  // namespace obd
