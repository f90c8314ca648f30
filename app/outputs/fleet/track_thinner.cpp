#include "app/outputs/fleet/track_thinner.hpp"

#include <chrono>
#include <cmath>
#include <numbers>

namespace app::fleet {
namespace {

constexpr Time interval_on_the_move = std::chrono::seconds(10);
constexpr Time interval_at_rest = std::chrono::minutes(15);
/// A receiver at rest wanders by less.
constexpr double least_movement_metres = 30;

double metres_between(const Position& from, const Position& to) {
  constexpr double metres_per_degree = 111'195;
  const double narrowing = std::cos(from.latitude * std::numbers::pi / 180);
  return metres_per_degree *
         std::hypot(to.latitude - from.latitude, (to.longitude - from.longitude) * narrowing);
}

}  // namespace

bool TrackThinner::is_due(const Record& record) const {
  const auto* report = std::get_if<PositionReport>(&record.body);
  if (report == nullptr || !sent_) {
    return report != nullptr;
  }
  const bool has_moved = metres_between(*sent_, report->position) >= least_movement_metres;
  return record.t - sent_at_ >= (has_moved ? interval_on_the_move : interval_at_rest);
}

const PositionReport* TrackThinner::take(const Record& record) {
  if (!is_due(record)) {
    return nullptr;
  }
  const auto& report = std::get<PositionReport>(record.body);
  sent_ = report.position;
  sent_at_ = record.t;
  return &report;
}

}  // namespace app::fleet
