#pragma once

#include <chrono>
#include <optional>

#include "core/base/time.hpp"

namespace app::host {

using base::Time;

/// A pause in the car's readings that is this long, or longer, ends a trip.
inline constexpr Time trip_pause = std::chrono::seconds(60);

/// Adds up a rate that is given per hour, as km/h is. A pause of that length counts for nothing.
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

}  // namespace app::host
