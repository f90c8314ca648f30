#include "obd/sim/drive/drive.hpp"

#include <algorithm>
#include <cmath>

namespace obd::sim {

double Track::interpolated(Time time) const {
  const auto next = std::ranges::upper_bound(points_, time, {}, &Point::time);
  if (next == points_.begin()) {
    return next->value;
  }
  const Point& last = *std::prev(next);
  if (next == points_.end()) {
    return last.value;
  }
  const std::chrono::duration<double> elapsed = time - last.time;
  return std::lerp(last.value, next->value, elapsed / (next->time - last.time));
}

double Track::held(Time time) const {
  const auto next = std::ranges::upper_bound(points_, time, {}, &Point::time);
  return next == points_.begin() ? next->value : std::prev(next)->value;
}

double Track::at(Time time, Signal::Kind kind) const {
  return kind == Signal::Kind::quantity ? interpolated(time) : held(time);
}

void Drive::add(std::string_view signal, Time time, double value) {
  if (!std::isfinite(value)) {
    return;
  }
  auto track = tracks_.find(signal);
  if (track == tracks_.end()) {
    track = tracks_.emplace(signal, Track{}).first;
  }
  std::vector<Track::Point>& points = track->second.points_;
  if (!points.empty() && time <= points.back().time) {
    points.back().value = value;
  } else {
    points.push_back({time, value});
  }
  extend_to(time);
}

void Drive::extend_to(Time end) {
  duration_ = std::max(duration_, end);
}

const Track* Drive::find(std::string_view signal) const {
  const auto track = tracks_.find(signal);
  return track == tracks_.end() ? nullptr : &track->second;
}

}  // namespace obd::sim
