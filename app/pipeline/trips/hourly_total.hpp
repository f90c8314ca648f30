#pragma once

#include <chrono>
#include <optional>

#include "app/pipeline/presence_tracker.hpp"

namespace app {

/// Adds up a rate that is given per hour, as km/h is. A long pause counts for nothing.
class HourlyTotal {
 public:
  void add(Time now, double rate) {
    if (total_ && now - time_ < trip_pause) {
      const std::chrono::duration<double, std::chrono::hours::period> elapsed = now - time_;
      *total_ += (rate_ + rate) / 2 * elapsed.count();
    }
    total_ = total_.value_or(0);
    time_ = now;
    rate_ = rate;
  }

  /// Nothing before the first rate.
  std::optional<double> total() const { return total_; }

 private:
  std::optional<double> total_;
  Time time_{};
  double rate_ = 0;
};

}  // namespace app
