#pragma once

#include <utility>
#include <variant>

#include "obd/link/options.hpp"
#include "obd/link/parking/parking_detector.hpp"
#include "obd/link/parking/wake_detector.hpp"

namespace obd {

/// What a link believes about the car, whatever becomes of the device: that it is awake, that it
/// has fallen silent and is still worth asking, or that it is parked and must be left alone.
class Presence {
 public:
  explicit Presence(ParkingOptions options) : options_(std::move(options)) {}

  bool is_parked() const { return std::holds_alternative<Parked>(state_); }
  WakeDetector& signs() { return signs_; }
  /// How often to read the voltage of a car that is not being asked.
  Time voltage_interval() const;

  /// A search has found the car. Returns what follows this drive, until park().
  ParkingDetector& begin_session(Time now);
  void end_session(Time last_heard, Time now);
  /// The car answers, or the device has gone and so nothing is known.
  void forget_silence();
  bool has_stood_too_long(Time now) const;
  bool is_charging() const { return drive_ && drive_->runs_on_battery() && drive_->takes_charge(); }
  bool is_silent_for_too_long(Time now) const;

  /// Returns the round's number, from 0 since the car last answered.
  unsigned begin_round(Time now);
  unsigned rounds() const { return std::get<Silent>(state_).rounds; }
  struct RetryPlan {
    /// Unset if the car counts as parked.
    std::optional<Time> retry_at;
    /// The voltage shows it, so there was no waiting.
    bool engine_off = false;
    /// The user has not been told of this silence yet.
    bool is_news = false;
  };
  RetryPlan after_failed_round(std::optional<double> volts, Time now);

  void park(Time now);
  /// Starts the rounds afresh. A parked car is asked for `allowed` before it is left alone again.
  void wake(Time allowed, Time now);

 private:
  struct Awake {};
  struct Silent {
    Time since{};
    /// Set if a sign, a signal or a probe has ended parking. Otherwise the drive's end decides.
    std::optional<Time> allowed;
    unsigned rounds = 0;
    bool reported = false;
  };
  struct Parked {};

  ParkingOptions options_;
  std::variant<Awake, Silent, Parked> state_;
  std::optional<ParkingDetector> drive_;
  Time session_ended_{};
  WakeDetector signs_;
  /// This car's start may show in nothing but the starter's brief dip.
  bool watches_for_dip_ = false;
  bool was_parked_ = false;
  /// At an electric car, since it last moved or gave a sign of its own.
  unsigned looks_ = 0;
};

}  // namespace obd
