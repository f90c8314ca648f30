#include "obd/link/parking/presence.hpp"

#include <algorithm>
#include <utility>

#include "core/base/backoff.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

constexpr base::Backoff round_gaps{1s, 15s};
/// After longer, what was known of the engine and the wheels no longer holds.
constexpr Time longest_break_in_a_drive = 1min;
constexpr Time voltage_interval_resting = 2s;
constexpr Time voltage_interval_for_dip = 700ms;

}  // namespace

Time Presence::voltage_interval() const {
  return watches_for_dip_ ? voltage_interval_for_dip : voltage_interval_resting;
}

ParkingDetector& Presence::begin_session(Time now) {
  if (!drive_ || now - session_ended_ > longest_break_in_a_drive) {
    drive_.emplace(options_, was_parked_);
    looks_ = signs_.woke_to_look() ? looks_ + 1 : 0;
  }
  return *drive_;
}

void Presence::end_session(Time last_heard, Time now) {
  if (std::holds_alternative<Awake>(state_)) {
    state_ = Silent{.since = last_heard};
    signs_.begin(now, drive_->trusts_voltage_level());
  }
  watches_for_dip_ = watches_for_dip_ || drive_->charges_sparingly();
  session_ended_ = now;
}

void Presence::forget_silence() {
  if (!is_parked()) {
    state_ = Awake{};
  }
}

bool Presence::has_stood_too_long(Time now) const {
  return options_.enabled && drive_->has_stood_too_long(now);
}

bool Presence::is_silent_for_too_long(Time now) const {
  const auto* silent = std::get_if<Silent>(&state_);
  return options_.enabled && silent != nullptr && now - silent->since > usual_silence_allowed;
}

unsigned Presence::begin_round(Time now) {
  if (std::holds_alternative<Awake>(state_)) {
    state_ = Silent{.since = now};
  }
  return std::get<Silent>(state_).rounds++;
}

Presence::RetryPlan Presence::after_failed_round(std::optional<double> volts, Time now) {
  auto& silent = std::get<Silent>(state_);
  const Time allowed = silent.allowed.value_or(drive_ ? drive_->silence_allowed(silent.since, volts)
                                                      : usual_silence_allowed);
  const Time parked_at = options_.enabled ? silent.since + allowed : never;
  if (now >= parked_at) {
    return {.engine_off = drive_ && allowed == Time::zero()};
  }
  return {.retry_at = std::min(now + round_gaps.after(silent.rounds), parked_at),
          .is_news = !std::exchange(silent.reported, true)};
}

void Presence::park(Time now) {
  if (!is_parked()) {
    const auto* silent = std::get_if<Silent>(&state_);
    signs_.sleep(now, silent != nullptr && silent->allowed > Time::zero());
  }
  if (is_charging()) {
    signs_.plan_no_look();
  } else if (drive_ && drive_->runs_on_battery()) {
    looks_ = drive_->has_rolled() ? 0 : looks_;
    signs_.plan_look(now, looks_);
  }
  was_parked_ = true;
  state_ = Parked{};
  drive_.reset();
}

void Presence::wake(Time allowed, Time now) {
  if (is_parked()) {
    state_ = Silent{.since = now, .allowed = allowed, .reported = true};
  } else if (auto* silent = std::get_if<Silent>(&state_)) {
    silent->rounds = 0;
  }
}

}  // namespace obd
