#include "obd/link/session/rechecks.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "obd/signals/catalogue.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

/// An ECU may boot late, or have been missed.
constexpr std::array<Time, 3> recheck_gaps{10s, 1min, 10min};

bool is_unlisted(const Signal& signal, const Vehicle& vehicle) {
  const auto is_listed = [&](const Signal* way) {
    return way->standard_pid() && vehicle.source_of(*way->standard_pid()) != nullptr;
  };
  return signal.standard_pid() && std::ranges::none_of(signal.ways_to_read(), is_listed);
}

/// A bitmap that is missing for a wanted PID, or else the first, which every ECU answers.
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

}  // namespace

Rechecks::Rechecks(const Vehicle& vehicle, std::span<const Signal> wanted,
                   std::vector<Parameter> silent_ecus, Time now)
    : vehicle_(vehicle), wanted_(wanted), silent_ecus_(std::move(silent_ecus)) {
  if (std::ranges::any_of(wanted, [&](const Signal& it) { return is_unlisted(it, vehicle); })) {
    bitmap_due_ = now + recheck_gaps.front();
  }
  if (!silent_ecus_.empty()) {
    silent_ecu_due_ = now + recheck_gaps.front();
  }
}

Turn Rechecks::turn() const {
  return earliest({{Turn::Job::recheck, bitmap_due_}, {Turn::Job::silent_ecu, silent_ecu_due_}});
}

ReadQuery Rechecks::ask_for_bitmap() const {
  return read_one(vehicle_, bitmap_parameter(bitmap_to_recheck(vehicle_, wanted_)), {},
                  Purpose::discovery);
}

void Rechecks::note_bitmap_read(Time now) {
  ++bitmaps_asked_;
  bitmap_due_ =
      bitmaps_asked_ < recheck_gaps.size() ? now + recheck_gaps.at(bitmaps_asked_) : never;
}

ReadQuery Rechecks::ask_silent_ecu(Time now) {
  const std::size_t position = silent_ecus_asked_++ % silent_ecus_.size();
  if (position + 1 == silent_ecus_.size()) {
    const std::size_t rounds = silent_ecus_asked_ / silent_ecus_.size();
    silent_ecu_due_ = now + recheck_gaps.at(std::min(rounds, recheck_gaps.size() - 1));
  }
  ReadQuery read = read_one(vehicle_, silent_ecus_[position], {}, Purpose::discovery);
  read.query.request.optional = true;
  return read;
}

/// An ECU that boots late may be the one with its lamp on.
void Rechecks::note_reads(const Exchange& exchange, Time now) {
  const auto holds_lamp = [](const Parameter& parameter) {
    return parameter.pid == status_pid || parameter.pid == readiness_identifier;
  };
  if (bitmaps_asked_ == 0 && std::ranges::any_of(exchange.asked, holds_lamp)) {
    bitmap_due_ = std::min(bitmap_due_, now + recheck_gaps.front());
  }
}

}  // namespace obd
