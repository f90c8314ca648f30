#pragma once

#include <optional>
#include <span>
#include <vector>

#include "obd/link/events.hpp"
#include "obd/loop/loop.hpp"
#include "obd/signals/signal.hpp"

namespace obd {

/// The way to a car. It connects, discovers, keeps the budget, recovers and parks by itself, while
/// its loop waits; its user only chooses what to ask for next. One thread drives it:
///
///     link.want(signals);
///     while (running) {
///       const auto slot = link.next_slot();
///       if (slot && *slot <= loop.now()) {
///         link.request(choose_channels());
///       } else if (loop.wait(slot.value_or(never)); const auto event = link.take_event()) {
///         handle(*event);
///       }
///     }
class Link : public Source {
 public:
  /// Voids the channels and any request under way, which then gets no Answered. A Discovered
  /// follows once the car is online. Signals that are not polled are passed over.
  virtual void want(std::vector<Signal> signals) = 0;

  /// The earliest time at which a request would leave; it may lie in the past. Nothing while the
  /// link is not online, is busy, or has events waiting. Any event can change it.
  virtual std::optional<Time> next_slot() const = 0;

  /// Asks for channels of one group, when the budget allows. Call it only while next_slot() has a
  /// value. Exactly one Answered follows, before any later Discovered, even if the link fails.
  virtual void request(std::span<const ChannelIndex> channels) = 0;

  /// Reads the trouble codes and what else the scope has, taking turns with the user's requests.
  /// One Diagnosis follows, even if the link fails.
  virtual void read_diagnosis(DiagnosisScope scope, Time now) = 0;

  [[nodiscard]] virtual std::optional<LinkEvent> take_event() = 0;
  /// Leaves `asleep`, or cuts a back-off short, and tries the car now.
  virtual void wake(Time now) = 0;

  /// Starts to leave the adapter silent, without keep-alives, and to let go of the device.
  virtual void close(Time now) = 0;
  virtual bool is_closed() const = 0;
};

/// Closes the link, and runs the loop until that is done: two seconds at most.
inline void close_link(Link& link, Loop& loop) {
  link.close(loop.now());
  while (!link.is_closed() && loop.run_once(never) != Loop::Woken::by_end_of_drive) {
  }
}

}  // namespace obd
