#pragma once

#include <span>
#include <vector>

#include "obd/link/session/turn.hpp"

namespace obd {

/// Looks again, ever more rarely, for what discovery has not found: for the bitmaps while a wanted
/// signal is unsupported or needs every ECU, and for the makers' ECUs that have been silent, as
/// some are unless the car drives.
class Rechecks {
 public:
  /// `silent_ecus` has one read of each. `vehicle` and `wanted` must outlive it.
  Rechecks(const Vehicle& vehicle, std::span<const Signal> wanted,
           std::vector<Parameter> silent_ecus, Time now);

  Turn turn() const;
  ReadQuery ask_for_bitmap() const;
  /// The answer for the bitmap has come, or has failed to.
  void note_bitmap_read(Time now);
  ReadQuery ask_silent_ecu(Time now);

  /// Takes every exchange, whoever has asked.
  void note_reads(const Exchange& exchange, Time now);

 private:
  const Vehicle& vehicle_;
  std::span<const Signal> wanted_;
  Time bitmap_due_ = never;
  std::size_t bitmaps_asked_ = 0;
  std::vector<Parameter> silent_ecus_;
  Time silent_ecu_due_ = never;
  std::size_t silent_ecus_asked_ = 0;
};

}  // namespace obd
