#pragma once

#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "obd/link/options.hpp"
#include "obd/link/parking/parking_detector.hpp"
#include "obd/link/session/channels.hpp"
#include "obd/protocol/transport/transport.hpp"
#include "obd/protocol/vehicle/discovery.hpp"

namespace obd {

/// The dialogue with a car from the moment it answers until it stops: what to ask next, be it for
/// the user or for the link itself, and what each reply means.
class Session {
 public:
  /// All of it must outlive the session.
  struct Context {
    const LinkOptions& options;
    const Opened& transport;
    const std::vector<Signal>& wanted;
    ParkingDetector& parking;
    std::deque<LinkEvent>& events;
  };

  /// `timeout` is the one with which the car was found.
  Session(const Context& context, Vehicle vehicle, Time timeout, Time now);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  const Vehicle& vehicle() const { return vehicle_; }
  bool takes_requests() const { return channels_ && requested_.empty() && !doubts_car(); }
  /// It has been reported as online.
  bool is_established() const { return announced_; }
  bool car_is_silent() const;
  Time last_heard() const { return last_heard_; }

  /// The wanted signals have changed.
  void rediscover();
  void request(std::span<const ChannelIndex> channels, std::string_view reason);
  void read_diagnosis();

  /// When there is something to ask, given that the bus is free from `slot`.
  Time due(Time slot) const { return next_turn(slot).time; }
  /// At due() or later. Nothing stands for the adapter's voltage, which no ECU is asked for.
  std::optional<Query> ask(Time slot, Time now);
  void accept(const Reply& reply, Time now);
  void accept_volts(std::optional<double> volts, Time now);

  /// Ends what the user is waiting for.
  void abandon(Time now);

 private:
  enum class Job {
    none,
    liveness,
    discovery,
    user,
    user_voltage,
    diagnosis,
    probe,
    rpm_check,
    speed_check,
    keep_alive,
    recheck,
  };

  struct Turn {
    Job job = Job::none;
    Time time = never;
  };

  bool doubts_car() const;
  Turn next_turn(Time slot) const;
  Turn next_own_turn() const;
  Time check_interval() const;

  Query query_for(Job job);
  Query read(std::vector<Parameter> parameters, Request request, std::string reason);
  Query read_standard(Pid pid, std::string reason);
  Query read_bitmap(Pid bitmap, const SpeedUps& used, std::string reason);
  Pid doubtful_bitmap() const;

  void note_liveness(const Channels::Outcome& outcome, Time now);
  void note_motion(std::span<const Reading> readings, Time now);
  void accept_discovery(const Reply& reply, Time now);
  void accept_recheck(const Reply& reply, Time now);
  void publish_channels(Time now);
  void review_channels(Time now);
  void fail_request(Time now);

  Context context_;
  Vehicle vehicle_;
  ResponseTimeout timeouts_;
  /// One of these two is set at any time.
  std::optional<Discovery> discovery_;
  std::optional<Channels> channels_;
  std::optional<DiagnosisReader> diagnosis_;
  bool announced_ = false;
  std::optional<double> volts_;

  /// The user's request, from request() until its Answered.
  std::vector<ChannelIndex> requested_;
  std::string reason_;

  /// What is under way, or was last.
  Job job_ = Job::none;
  Request request_;
  std::vector<Parameter> asked_;
  ChannelIndex probed_ = 0;
  Time sent_{};

  unsigned unanswered_ = 0;
  Time last_heard_;
  Time rpm_check_due_ = never;
  Time speed_check_due_ = never;
  Time recheck_due_ = never;
  std::size_t rechecks_ = 0;
};

}  // namespace obd
