#pragma once

#include <optional>
#include <random>

#include "obd/sim/setup.hpp"

namespace obd::sim {

/// Says where in the drive a machine's `now` lies, and which faults are in force then.
class Timeline {
 public:
  Timeline(Setup setup, double drive_speed);

  const Setup& setup() const { return setup_; }
  const Drive& drive() const { return *drive_; }

  /// The time at which to read the drive's tracks.
  Time position(Time now) const;
  /// The first instant at which the drive has run for `elapsed`. Time::max() stays as it is.
  Time when(Time elapsed) const;
  /// The first instant at which the drive has run `further` than at `now`.
  Time after(Time now, Time further) const { return when(elapsed(now) + further); }

  /// For the faults that cannot come and go.
  bool has(Fault fault) const { return !setup_.faults.periods(fault).empty(); }
  bool has(Fault fault, Time now) const { return has(fault) && period(fault, now); }
  /// The period of the fault that holds `now`, in the machine's time.
  std::optional<Period> period(Fault fault, Time now) const;
  /// Throws the dice, if the fault is in force.
  bool strikes(Fault fault, Time now, unsigned one_in);
  /// From 0 up to, but not including, `count`.
  std::size_t pick(std::size_t count) { return static_cast<std::size_t>(dice_() % count); }

 private:
  Time elapsed(Time now) const;

  Setup setup_;
  const Drive* drive_;
  double drive_speed_;
  std::mt19937_64 dice_;
};

}  // namespace obd::sim
