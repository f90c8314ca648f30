#include "app/pipeline/latest_position.hpp"

namespace app {

bool LatestPosition::note(const Program& program, const Samples& samples) {
  for (std::size_t field = 0; field < parts_.size(); ++field) {
    if (const std::optional<double> value = samples.number(program.fix[field])) {
      parts_[field] = {value, samples.time};
    }
  }
  const SignalId longitude = *program.fix[1];
  return samples.has(longitude);
}

std::optional<PositionReport> LatestPosition::at(Time now) const {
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
