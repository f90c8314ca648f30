#include "obd/sim/car/request_counter.hpp"

#include <algorithm>

namespace obd::sim {

void RequestCounter::count(Time time, bool parked) {
  while (!recent_.empty() && time - recent_.front() >= std::chrono::seconds(1)) {
    recent_.pop_front();
  }
  recent_.push_back(time);
  worst_second_ = std::max(worst_second_, recent_.size());
  ++requests_;
  while_parked_ += parked ? 1 : 0;
}

}  // namespace obd::sim
