#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "obd/link/events.hpp"
#include "obd/signals/signal.hpp"

namespace obd {

/// The way to a car. It connects, discovers, keeps the budget, recovers and parks by itself, all
/// inside wait(); its user only chooses what to ask for next. One thread drives it:
///
///     link.want(signals);
///     while (running) {
///       const auto slot = link.next_slot();
///       if (slot && *slot <= link.now()) {
///         link.request(choose_channels(), "why");
///       } else if (const auto event = link.wait(slot.value_or(never))) {
///         handle(*event);
///       }
///     }
class Link {
 public:
  virtual ~Link() = default;

  virtual Time now() const = 0;

  /// Whether time passes only inside wait(), and as fast as it can.
  virtual bool has_virtual_time() const = 0;

  /// Voids the channels and any request under way, which then gets no Answered. A Discovered
  /// follows once the car is online.
  virtual void want(std::vector<Signal> signals) = 0;

  /// The earliest time at which a request would leave; it may lie in the past. Nothing while the
  /// link is not online, is busy, or has events waiting. Any event can change it.
  virtual std::optional<Time> next_slot() const = 0;

  /// Asks for channels of one group, when the budget allows. Call it only while next_slot() has a
  /// value. Exactly one Answered follows, before any later Discovered, even if the link fails.
  virtual void request(std::span<const ChannelIndex> channels, std::string_view reason) = 0;

  /// Reads the trouble codes and the freeze frame, taking turns with the user's requests. One
  /// Diagnosis follows, even if the link fails.
  virtual void read_diagnosis() = 0;

  /// The next event, or nothing once now() has reached `until` or interrupt() was called.
  virtual std::optional<LinkEvent> wait(Time until) = 0;

  /// Makes the current or next wait() return. Safe in a signal handler and from any thread.
  virtual void interrupt() = 0;

  /// Leaves `asleep`, or cuts a back-off short, and tries the car now.
  virtual void wake() = 0;

  /// Leaves the adapter silent, without keep-alives, and lets go of the device.
  virtual void close() = 0;
};

}  // namespace obd
