#pragma once

#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// The time of a link, and the way to let it pass: real, or a simulation's.
class Clock {
 public:
  enum class Woken { by_input_or_time, by_interrupt, by_end_of_drive };

  virtual ~Clock() = default;

  virtual Time now() const = 0;
  virtual bool is_virtual() const = 0;

  /// Returns when a port has input or `until` has come, and possibly sooner.
  virtual Woken wait(Time until) = 0;
  /// Safe in a signal handler and from any thread.
  virtual void interrupt() = 0;
};

}  // namespace obd
