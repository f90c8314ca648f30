#include "app/pipeline/trips/trip_log.hpp"

namespace app {

void TripLog::begin(Time now) {
  began_ = now;
  totals_ = {};
  start_position_ = end_position_ = std::nullopt;
  raised_before_ = findings_.raised;
}

void TripLog::note(const Program& program, const Samples& samples, const LatestPosition& position) {
  const std::optional<PositionReport> report =
      program.has_position() ? position.at(samples.time) : std::nullopt;
  if (report) {
    start_position_ = start_position_.value_or(report->position);
    end_position_ = report->position;
  }
  // Only a log has the receiver's values among its readings, and it may have nothing else.
  const bool has_moved = report && samples.has(*program.fix.front());
  totals_.add(samples, program.trip, has_moved ? report->gps_speed : std::nullopt);
}

std::optional<Trip> TripLog::until(Time last_reading) const {
  if (totals_.has_only_stood() && findings_.raised == raised_before_) {
    return std::nullopt;
  }
  Trip trip{.began = *began_,
            .duration = last_reading - *began_,
            .start_position = start_position_,
            .end_position = end_position_};
  totals_.fill(trip);
  for (const auto& [rule, count] : findings_.raised) {
    const auto before = raised_before_.find(rule);
    if (const auto gained = count - (before == raised_before_.end() ? 0 : before->second)) {
      trip.alerts[rule] = gained;
    }
  }
  return trip;
}

}  // namespace app
