#include "obd/link/parking/wake_detector.hpp"

#include <algorithm>

#include "obd/link/parking/parking_detector.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

/// Steps are relative, which suits 24 V and an adapter that reads far off. 2 % is 0.3 V as an
/// adapter rounds it. A starter's dip counts through its end, even if no alternator follows.
constexpr double least_step = 0.02;
constexpr double step_per_wake_in_vain = 0.008;
constexpr unsigned most_raises = 5;
/// A minute's worth: a slower rise is a battery at rest or a solar panel.
constexpr std::size_t readings_kept = 30;

constexpr Time quiet_bus = 5s;
/// It doubles with each wake in vain, until it is longer than any network takes to fall asleep.
constexpr Time first_recheck = 1min;
constexpr unsigned most_doublings = 10;
constexpr unsigned most_looks = 5;

}  // namespace

void WakeDetector::begin(Time now, bool trusts_voltage_level) {
  *this = {};
  last_traffic_ = now;
  level_spent_ = !trusts_voltage_level;
}

void WakeDetector::sleep(Time now, bool in_vain) {
  wakes_in_vain_ = std::min(wakes_in_vain_ + (in_vain ? 1 : 0), most_doublings);
  recheck_ = now + first_recheck * (1U << wakes_in_vain_);
  level_spent_ = level_spent_ || in_vain;
  last_traffic_ = std::max(last_traffic_, in_vain ? now - quiet_bus / 2 : Time::zero());
}

void WakeDetector::plan_look(Time now, unsigned looks_so_far) {
  recheck_ = looks_so_far < most_looks ? now + first_recheck * (1U << looks_so_far) : never;
}

WakeDetector::Sign WakeDetector::note_volts(double volts, Time now) {
  const double step = least_step + step_per_wake_in_vain * std::min(wakes_in_vain_, most_raises);
  if (!recent_volts_.empty() && volts >= std::ranges::min(recent_volts_) * (1 + step)) {
    recent_volts_ = {volts};
    woke_to_look_ = false;
    return "the voltage has stepped up";
  }
  recent_volts_.push_back(volts);
  if (recent_volts_.size() > readings_kept) {
    recent_volts_.pop_front();
  }
  if (is_recheck_due(now) && is_charging(volts) && !level_spent_) {
    level_spent_ = woke_to_look_ = true;
    return "the battery is still being charged";
  }
  return std::nullopt;
}

WakeDetector::Sign WakeDetector::note_traffic(Time now) {
  const bool was_quiet = now - last_traffic_ >= quiet_bus;
  last_traffic_ = now;
  if (was_quiet) {
    woke_to_look_ = false;
    return "there is traffic on the bus";
  }
  if (is_recheck_due(now)) {
    recheck_ = never;
    woke_to_look_ = true;
    return "the bus is still awake";
  }
  return std::nullopt;
}

}  // namespace obd
