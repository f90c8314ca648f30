#pragma once

#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "obd/link/session/channel_reader.hpp"
#include "obd/link/session/link_checks.hpp"
#include "obd/link/session/paced_diagnosis.hpp"
#include "obd/link/session/parking_checks.hpp"
#include "obd/link/session/rechecks.hpp"
#include "obd/protocol/vehicle/discovery.hpp"

namespace obd {

/// The dialogue with a car from the moment it answers until it stops. It discovers, and then polls.
/// Each reason to ask is a part with its own state; the session gives them their turns, and hands
/// each reply to those that it concerns.
class Session {
 public:
  /// `timeout` is the one with which the car was found.
  Session(const SessionContext& context, Vehicle vehicle, Time timeout, Time now);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  bool takes_requests() const;
  const Vehicle& vehicle() const { return vehicle_; }
  const Liveness& liveness() const { return link_checks_.liveness(); }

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
  using Job = Turn::Job;

  struct Polling {
    ChannelReader reader;
    ParkingChecks parking_checks;
    Rechecks rechecks;
  };
  struct Sent {
    Job job = Job::none;
    Time time{};
    Request request;
    std::vector<Parameter> asked;
  };

  Polling* polling() { return std::get_if<Polling>(&state_); }
  Turn next_turn(Time slot) const;
  ReadQuery query_for(Job job, Time now);

  void note_for_all(const Exchange& exchange, Time now);
  void hand_to_asker(const Exchange& exchange, Time now);
  void accept_channels(const Exchange& exchange, Time now);
  void accept_diagnosis(const Exchange& exchange, Time now);
  void accept_discovery(const Reply& reply, Time now);
  void start_polling(const Discovery& discovery, bool has_voltage, Time now);
  void rediscover_if(bool has_news, Time now);
  void review_channels(Time now);

  SessionContext context_;
  Vehicle vehicle_;
  std::variant<Discovery, Polling> state_;
  LinkChecks link_checks_;
  /// Outlasts a new discovery.
  std::optional<PacedDiagnosis> diagnosis_;
  /// What is under way, or was last.
  Sent last_;
  /// The adapter's latest, to hold against an ECU's.
  std::optional<double> volts_;
};

}  // namespace obd
