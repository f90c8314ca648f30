#pragma once

#include "obd/link/events.hpp"
#include "obd/link/options.hpp"
#include "obd/protocol/vehicle/vehicle.hpp"

namespace obd {

inline constexpr Pid rpm_pid{0x0C};
inline constexpr Pid speed_pid{0x0D};

/// When a link reads something for itself: the engine and the wheels, to notice parking, and the
/// bitmaps again while a wanted signal is unsupported, or needs every ECU.
class Checks {
 public:
  Checks(const LinkOptions& options, const Vehicle& vehicle, std::span<const Signal> wanted,
         Time now);

  Time rpm_due() const { return rpm_due_; }
  Time speed_due() const { return speed_due_; }
  Time recheck_due() const { return recheck_due_; }

  /// `pid` is that of the rpm or the speed, whoever has asked for it.
  void note_read(Pid pid, Time now) { (pid == rpm_pid ? rpm_due_ : speed_due_) = now + interval_; }
  /// An ECU that boots late may be the one with its lamp on.
  void note_lamp_read(Time now);
  void note_recheck(Time now);

  /// The same for a maker's channel that tells the speed, or whether the car charges.
  struct Due {
    ChannelIndex channel;
    Time time;
  };
  void watch(ChannelIndex channel, Time now) { signs_due_[channel] = now; }
  std::optional<Due> next_sign() const;
  void note_read(ChannelIndex channel, Time now);

  /// One read of each maker's ECU that has been silent so far, as some are unless the car drives.
  void await_ecus(std::vector<Parameter> reads, Time now);
  Time silent_ecu_due() const { return silent_ecu_due_; }
  Parameter take_silent_ecu(Time now);

 private:
  Time interval_;
  Time rpm_due_ = never;
  Time speed_due_ = never;
  Time recheck_due_ = never;
  std::size_t rechecks_ = 0;
  std::map<ChannelIndex, Time> signs_due_;
  std::vector<Parameter> silent_ecus_;
  Time silent_ecu_due_ = never;
  std::size_t silent_ecus_asked_ = 0;
};

/// A bitmap that is missing for a wanted PID, or else the first, which every ECU answers.
Pid bitmap_to_recheck(const Vehicle& vehicle, std::span<const Signal> wanted);

}  // namespace obd
