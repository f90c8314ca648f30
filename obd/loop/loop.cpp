#include "obd/loop/loop.hpp"

#include <algorithm>

namespace obd {

Loop::Woken Loop::wait(Time until) {
  while (std::ranges::none_of(sources_, &Source::has_events)) {
    const Woken woken = run_once(until);
    if (woken != Woken::by_input_or_time || now() >= until) {
      return woken;
    }
  }
  return Woken::by_input_or_time;
}

Loop::Woken Loop::run_once(Time until) {
  for (const Source* source : sources_) {
    until = std::min(until, source->deadline());
  }
  const Woken woken = sleep(until);
  if (woken == Woken::by_input_or_time) {
    const Time time = now();
    for (Source* source : sources_) {
      source->advance(time);
    }
  }
  return woken;
}

}  // namespace obd
