#include "app/pipeline/presence_tracker.hpp"

namespace app {
namespace {

/// A log's pause counts as parking from here on, when its last readings are no longer fresh.
constexpr Time pause_until_parked = std::chrono::seconds(30);

}  // namespace

std::optional<bool> PresenceTracker::is_parked(Time now, Time horizon) const {
  if (stated_ && stated_ != Presence::unknown) {
    return stated_ == Presence::parked;
  }
  if (stated_ || !last_reading_) {
    return last_reading_ == now ? std::optional(false) : std::nullopt;
  }
  if (now - *last_reading_ < pause_until_parked) {
    return false;
  }
  return horizon - *last_reading_ >= trip_pause ? std::optional(true) : std::nullopt;
}

Time PresenceTracker::ticks_from(Time horizon) const {
  if (stated_) {
    return Time::zero();
  }
  const bool has_parked = last_reading_ && horizon - *last_reading_ >= trip_pause;
  return has_parked ? *last_reading_ + pause_until_parked : base::never;
}

}  // namespace app
