#pragma once

#include <utility>

#include "core/base/time.hpp"

namespace obd::can {

/// Follows the controller's queue. A controller repeats a frame until some node acknowledges it, so
/// only one request may wait there: more would leave in a burst when the bus wakes.
class TransmitQueue {
 public:
  bool holds_request() const { return holds_request_; }
  bool takes_request(base::Time now) const { return !holds_request_ && now >= quiet_until_; }

  void note_queued() { holds_request_ = true; }
  /// The request has left or has been dropped. False if there was none.
  bool note_empty() { return std::exchange(holds_request_, false); }
  /// A request has left after its exchange had ended, and so outside the budget's count.
  void note_late_departure(base::Time now) { quiet_until_ = now + budget_window; }

 private:
  static constexpr base::Time budget_window = std::chrono::seconds(1);

  bool holds_request_ = false;
  base::Time quiet_until_{};
};

}  // namespace obd::can
