#include "obd/protocol/transport/response_timeout.hpp"

#include <algorithm>
#include <array>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// From an ELM327's default to about its most.
constexpr std::array<Time, 3> steps{200ms, 500ms, 1s};
constexpr unsigned quick_replies_to_step_down = 50;

std::size_t step_covering(Time timeout) {
  std::size_t step = 0;
  while (step + 1 < steps.size() && steps.at(step) < timeout) {
    ++step;
  }
  return step;
}

}  // namespace

Time ResponseTimeout::timeout(std::size_t extra_steps) const {
  return std::max(least_, steps.at(std::min(step_ + extra_steps, steps.size() - 1)));
}

void ResponseTimeout::assume(Time timeout) {
  step_ = step_covering(timeout);
  quick_replies_needed_ = 1;
}

void ResponseTimeout::observe(Time latency) {
  const std::size_t needed = step_covering(latency + latency / 4);
  if (needed >= step_ || --quick_replies_needed_ == 0) {
    step_ = needed;
    quick_replies_needed_ = quick_replies_to_step_down;
  }
}

}  // namespace obd
