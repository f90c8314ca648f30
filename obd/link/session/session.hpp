#pragma once

#include <optional>
#include <span>
#include <vector>

#include "obd/link/event_queue.hpp"
#include "obd/link/parking/parking_detector.hpp"
#include "obd/link/session/channels.hpp"
#include "obd/link/session/checks.hpp"
#include "obd/link/session/liveness.hpp"
#include "obd/protocol/transport/transport.hpp"
#include "obd/protocol/vehicle/discovery.hpp"

namespace obd {

/// The dialogue with a car from the moment it answers until it stops: what to ask next, be it for
/// the user or for the link itself, and what each reply means. It discovers, and then polls.
class Session {
 public:
  /// All of it must outlive the session.
  struct Context {
    const LinkOptions& options;
    const Opened& transport;
    /// The user's signals, and then the parking signs of the options.
    const std::vector<Signal>& wanted;
    ParkingDetector& parking;
    EventQueue& events;
  };

  /// `timeout` is the one with which the car was found.
  Session(const Context& context, Vehicle vehicle, Time timeout, Time now);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  bool takes_requests() const;
  const Vehicle& vehicle() const { return vehicle_; }
  const Liveness& liveness() const { return liveness_; }

  /// The wanted signals have changed.
  void rediscover();
  void request(std::span<const ChannelIndex> channels);
  void read_diagnosis(DiagnosisScope scope);

  /// When there is something to ask, given that the bus is free from `slot`.
  Time due(Time slot) const { return next_turn(slot).time; }
  /// At due() or later. Nothing stands for the adapter's voltage, which no ECU is asked for.
  std::optional<Query> ask(Time slot, Time now);
  void accept(const Reply& reply, Time now);
  void accept_volts(std::optional<double> volts, Time now);

  /// Ends what the user is waiting for.
  void abandon(Time now);

 private:
  struct Polling {
    Channels channels;
    Checks checks;
    /// As it was last published, with all that discovery has added.
    Discovered described;
    /// The user's request, from request() until its Answered.
    std::vector<ChannelIndex> requested;
  };

  enum class Job {
    none,
    link_check,
    discovery,
    user,
    user_voltage,
    diagnosis,
    probe,
    rpm_check,
    speed_check,
    sign_check,
    keep_alive,
    recheck,
    silent_ecu
  };
  struct Turn {
    Job job = Job::none;
    Time time = never;
  };
  /// What is under way, or was last.
  struct Exchange {
    Job job = Job::none;
    Time sent{};
    Request request;
    std::vector<Parameter> asked;
    /// For the jobs `user`, `probe` and `sign_check`.
    std::vector<ChannelIndex> channels;
  };

  Polling* polling() { return std::get_if<Polling>(&state_); }
  Turn next_turn(Time slot) const;
  Turn next_own_turn(const Polling& state) const;
  Query query_for(Job job);
  Query read(std::vector<Parameter> parameters, Request request, Purpose purpose);
  Query read_one(const Parameter& parameter, const SpeedUps& used, Purpose purpose);
  Query read_channels(std::vector<ChannelIndex> channels, Purpose purpose);
  Query check_link();

  void note_liveness(const Channels::Outcome& outcome, Time now);
  void note_for_checks(std::span<const Reading> readings, Time now);
  std::size_t users_signals() const;
  void accept_channels(const Channels::Outcome& outcome, Time now);
  void note_parking_signs(Answered& answered, Time now);
  void start_polling(const Discovery& discovery, bool has_voltage, Time now);
  void accept_discovery(const Reply& reply, Time now);
  void accept_recheck(const Reply& reply, Time now);
  void publish_channels(Time now);
  void review_channels(Time now);
  void fail_request(Time now);

  Context context_;
  Vehicle vehicle_;
  std::variant<Discovery, Polling> state_;
  /// Runs beside either state, while the codes are being read.
  std::optional<DiagnosisReader> diagnosis_;
  Time diagnosis_pause_{};
  Time diagnosis_due_{};
  Liveness liveness_;
  ResponseTimeout timeouts_;
  Exchange last_;
  std::optional<double> volts_;
};

}  // namespace obd
