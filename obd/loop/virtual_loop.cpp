#include "obd/loop/virtual_loop.hpp"

#include <algorithm>

namespace obd {

Loop::Woken VirtualLoop::sleep(Time until) {
  if (now_ >= end_) {
    return Woken::by_end_of_drive;
  }
  const Time next = std::clamp(until, now_, end_);
  if (real_.take_interrupt() || !keep_pace(next)) {
    return Woken::by_interrupt;
  }
  now_ = next;
  return Woken::by_input_or_time;
}

bool VirtualLoop::keep_pace(Time until) {
  if (!pace_ && until != never) {
    return true;
  }
  const double pace = pace_.value_or(0);
  const Time real = until == never ? never : std::chrono::ceil<Time>(until / pace);
  while (real_.now() < real) {
    if (real_.sleep(real) == Woken::by_interrupt) {
      now_ = std::clamp(std::chrono::floor<Time>(real_.now() * pace), now_, until);
      return false;
    }
  }
  return true;
}

}  // namespace obd
