#pragma once

#include <cstddef>
#include <deque>

#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// Spaces requests evenly, and keeps every one-second window on the vehicle bus within the cap.
///
/// A request reaches the bus some unknown time after it is sent, but before its reply is heard.
/// So a request may leave only a second after the one `cap` places earlier was certainly on the
/// bus. That holds under any jitter, at the price of one round trip a second.
class Budget {
 public:
  explicit Budget(double requests_per_second);

  /// The most requests in one second.
  std::size_t cap() const { return cap_; }

  /// When the next may leave, if it can put `weight` requests on the bus.
  Time next_slot(std::size_t weight = 1) const;

  /// Uses up a turn. A request must be settled before the next is sent.
  void take_turn(Time now) { next_turn_ = now + spacing_; }
  void settle(Time on_bus_by, std::size_t weight = 1);

 private:
  std::size_t cap_;
  Time spacing_;
  Time next_turn_{};
  /// For each of the last `cap_` requests, the oldest first.
  std::deque<Time> on_bus_by_;
};

}  // namespace obd
