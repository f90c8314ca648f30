#pragma once

#include <vector>

#include "core/base/time.hpp"

namespace obd {

using base::never;
using base::Time;

/// A state machine that a Loop drives: a link, a receiver, a simulated device. It has no clock.
class Source {
 public:
  virtual ~Source() = default;

  /// When it must be advanced even if no input comes.
  virtual Time deadline() const = 0;
  /// Takes its port's input, and does what is due. It may be called at any time.
  virtual void advance(Time now) = 0;
  /// Whether it holds something for its user, which ends Loop::wait().
  virtual bool has_events() const = 0;
};

/// The one clock and the one wait of a run, for all its sources. Time is real or a simulation's.
class Loop {
 public:
  enum class Woken { by_input_or_time, by_interrupt, by_end_of_drive };

  virtual ~Loop() = default;

  virtual Time now() const = 0;
  /// Whether time passes only while it waits, and as fast as it can.
  virtual bool is_virtual() const = 0;
  /// Makes the current or next wait return. Safe in a signal handler and from any thread.
  virtual void interrupt() = 0;

  /// The source must live for as long as the loop is run.
  void attach(Source& source) { sources_.push_back(&source); }
  /// Drives the sources until one of them has events, or `until` has come.
  Woken wait(Time until);
  /// Waits for the next input or deadline, at most until then, and advances every source once.
  Woken run_once(Time until);

 private:
  /// Returns when a port has input or `until` has come, and possibly sooner.
  virtual Woken sleep(Time until) = 0;

  std::vector<Source*> sources_;
};

}  // namespace obd
