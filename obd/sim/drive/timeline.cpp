#include "obd/sim/drive/timeline.hpp"

namespace obd::sim {

Timeline::Timeline(Setup setup, double drive_speed)
    : setup_(std::move(setup)),
      drive_(&drive_of(setup_)),
      drive_speed_(drive_speed),
      dice_(setup_.seed) {}

Time Timeline::elapsed(Time now) const {
  if (drive_speed_ == 1) {
    return now;
  }
  return std::chrono::duration_cast<Time>(now * static_cast<long double>(drive_speed_));
}

Time Timeline::position(Time now) const {
  const bool loops = setup_.loop && drive_->duration() > Time::zero();
  return loops ? elapsed(now) % drive_->duration() : elapsed(now);
}

Time Timeline::when(Time elapsed) const {
  if (drive_speed_ == 1 || elapsed == Time::max()) {
    return elapsed;
  }
  const auto exact = elapsed / static_cast<long double>(drive_speed_);
  if (exact >= Time::max() / 2) {
    return Time::max();
  }
  Time now = std::chrono::duration_cast<Time>(exact);
  while (this->elapsed(now) < elapsed) {
    ++now;
  }
  return now;
}

std::optional<Period> Timeline::period(Fault fault, Time now) const {
  const std::optional<Period> found = setup_.faults.current(fault, elapsed(now));
  if (!found) {
    return std::nullopt;
  }
  return Period{.from = when(found->from), .until = when(found->until)};
}

bool Timeline::strikes(Fault fault, Time now, unsigned one_in) {
  return has(fault, now) && pick(one_in) == 0;
}

}  // namespace obd::sim
