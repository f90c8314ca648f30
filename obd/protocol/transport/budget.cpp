#include "obd/protocol/transport/budget.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// The extra allows for a counter whose window includes both ends, or whose clock is coarse.
constexpr Time window = 1s + 1ms;

}  // namespace

Budget::Budget(double requests_per_second)
    : cap_(static_cast<std::size_t>(std::ceil(requests_per_second))),
      spacing_(std::chrono::ceil<Time>(1.0s / requests_per_second)) {
  assert(requests_per_second > 0);
}

Time Budget::next_slot(std::size_t weight) const {
  const std::size_t may_remain = cap_ - std::min(weight, cap_);
  if (on_bus_by_.size() <= may_remain) {
    return next_turn_;
  }
  return std::max(next_turn_, on_bus_by_[on_bus_by_.size() - may_remain - 1] + window);
}

void Budget::settle(Time on_bus_by, std::size_t weight) {
  on_bus_by_.insert(on_bus_by_.end(), weight, on_bus_by);
  while (on_bus_by_.size() > cap_) {
    on_bus_by_.pop_front();
  }
}

}  // namespace obd
