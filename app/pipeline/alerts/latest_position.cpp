#include "app/pipeline/alerts/latest_position.hpp"

namespace app {

LatestPosition::LatestPosition(const Rules& rules) : longitude_(rules.gauge("longitude")) {
  for (std::size_t field = 0; field < parts_.size(); ++field) {
    parts_[field].input = rules.gauge(obd::fix_fields[field].signal);
  }
}

bool LatestPosition::note(const lola::Event& event) {
  if (!longitude_) {
    return false;
  }
  for (Part& part : parts_) {
    if (part.input && event.has(*part.input)) {
      part.value = to_double(*event.get(*part.input));
      part.time = event.time;
    }
  }
  return event.has(*longitude_);
}

std::optional<PositionReport> LatestPosition::at(lola::Time now) const {
  obd::Fix fix;
  for (std::size_t field = 0; field < parts_.size(); ++field) {
    if (now - parts_[field].time <= max_fix_age) {
      fix.*obd::fix_fields[field].value = parts_[field].value;
    }
  }
  if (!fix.has_position()) {
    return std::nullopt;
  }
  return PositionReport{{*fix.latitude, *fix.longitude}, fix.altitude, fix.gps_speed, fix.heading};
}

}  // namespace app
