#include "app/pipeline/host/trip_meter.hpp"

namespace app::host {

void TripMeter::note_reading(Time now, std::optional<double> speed) {
  if (is_over_ || now - latest_ >= trip_pause) {
    *this = {};
    start_ = now;
    is_over_ = false;
  }
  latest_ = now;
  if (speed) {
    distance_.add(now, *speed);
  }
}

std::optional<Time> TripMeter::duration() const {
  return start_ ? std::optional(latest_ - *start_) : std::nullopt;
}

}  // namespace app::host
