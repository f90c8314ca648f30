#include "obd/loop/virtual_loop.hpp"

#include <algorithm>

namespace obd {

Loop::Woken VirtualLoop::sleep(Time until) {
  if (now_ >= end_) {
    return Woken::by_end_of_drive;
  }
  return real_.take_interrupt() ? Woken::by_interrupt : keep_pace(std::clamp(until, now_, end_));
}

Loop::Woken VirtualLoop::keep_pace(Time until) {
  if (!pace_ && until != never) {
    now_ = until;
    return Woken::by_input_or_time;
  }
  const double pace = pace_.value_or(0);
  const Time real = until == never ? never : std::chrono::ceil<Time>(until / pace);
  while (has_ports_ || real_.now() < real) {
    const Woken woken = real_.sleep(real);
    if (woken == Woken::by_interrupt || has_ports_) {
      now_ = std::clamp(std::chrono::ceil<Time>(real_.now() * pace), now_, until);
      return woken;
    }
  }
  now_ = until;
  return Woken::by_input_or_time;
}

}  // namespace obd
