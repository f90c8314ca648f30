#include "obd/link/session/checks.hpp"

#include <algorithm>
#include <array>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// For the engine and the wheels, where the user does not ask; a twentieth of the budget at most.
constexpr Time shortest_interval = 15s;
constexpr double slots_per_check = 40;
/// An ECU may boot late, or have been missed.
constexpr std::array<Time, 3> recheck_gaps{10s, 1min, 10min};

}  // namespace

Checks::Checks(const LinkOptions& options, const Vehicle& vehicle, std::span<const Signal> wanted,
               Time now)
    : interval_(std::max(shortest_interval,
                         std::chrono::ceil<Time>(1.0s * slots_per_check / options.budget))) {
  for (const Pid pid : {rpm_pid, speed_pid}) {
    if (options.parking.enabled && vehicle.source_of(pid) != nullptr) {
      note_read(pid, now);
    }
  }
  const auto may_be_missing = [&](const Signal& signal) {
    const auto is_listed = [&](const Signal* way) {
      return way->standard_pid() && vehicle.source_of(*way->standard_pid()) != nullptr;
    };
    return signal.standard_pid() && std::ranges::none_of(signal.ways_to_read(), is_listed);
  };
  if (std::ranges::any_of(wanted, may_be_missing)) {
    recheck_due_ = now + recheck_gaps.front();
  }
}

void Checks::note_lamp_read(Time now) {
  if (rechecks_ == 0) {
    recheck_due_ = std::min(recheck_due_, now + recheck_gaps.front());
  }
}

void Checks::note_recheck(Time now) {
  ++rechecks_;
  recheck_due_ = rechecks_ < recheck_gaps.size() ? now + recheck_gaps.at(rechecks_) : never;
}

std::optional<Checks::Due> Checks::next_sign() const {
  std::optional<Due> next;
  for (const auto& [channel, time] : signs_due_) {
    if (!next || time < next->time) {
      next = {channel, time};
    }
  }
  return next;
}

void Checks::note_read(ChannelIndex channel, Time now) {
  if (const auto watched = signs_due_.find(channel); watched != signs_due_.end()) {
    watched->second = now + interval_;
  }
}

void Checks::await_ecus(std::vector<Parameter> reads, Time now) {
  silent_ecus_ = std::move(reads);
  silent_ecu_due_ = silent_ecus_.empty() ? never : now + recheck_gaps.front();
}

Parameter Checks::take_silent_ecu(Time now) {
  const std::size_t position = silent_ecus_asked_++ % silent_ecus_.size();
  if (position + 1 == silent_ecus_.size()) {
    const std::size_t rounds = silent_ecus_asked_ / silent_ecus_.size();
    silent_ecu_due_ = now + recheck_gaps.at(std::min(rounds, recheck_gaps.size() - 1));
  }
  return silent_ecus_[position];
}

Pid bitmap_to_recheck(const Vehicle& vehicle, std::span<const Signal> wanted) {
  for (const Signal& signal : wanted) {
    for (Pid bitmap; bitmap.number < highest_pid(signal).number; bitmap.number += pids_per_bitmap) {
      if (vehicle.lacks_bitmap(bitmap)) {
        return bitmap;
      }
    }
  }
  return first_bitmap;
}

}  // namespace obd
