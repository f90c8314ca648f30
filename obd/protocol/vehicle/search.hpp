#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>

#include "obd/protocol/transport/transport.hpp"
#include "obd/protocol/vehicle/attempt_log.hpp"
#include "obd/protocol/vehicle/vehicle.hpp"

namespace obd {

/// How many requests an attempt may put on one bus: an adapter's search tries four kinds of CAN on
/// the same wires, and the K-line is initialised first.
std::size_t weight_of(const Attempt& attempt);

/// Looks for the car's protocol and dialect, a round of attempts at a time. Where one way fails, or
/// the adapter will not take it, the round goes on with another.
class Search {
 public:
  /// `only` is the user's choice of protocol. `cap` is the most requests in one second.
  Search(std::optional<Protocol> only, std::size_t cap, Time least_timeout)
      : only_(only), cap_(cap), least_timeout_(least_timeout) {}

  /// An answer to one of these finds the car too, since an electric one may have no standard PID.
  /// `always` tries them even on a car that was found by those, which may be asleep as it charges.
  void try_too(std::span<const DiagnosticRead> reads, bool always);

  /// `round` counts from 0 since the car last answered. Later rounds wait longer and try more. A
  /// round that was interrupted goes on where it was.
  void start_round(const Opened& transport, unsigned round);
  void abandon_round() { probes_.clear(); }

  /// The adapter may be in another car now.
  void doubt() { certain_ = false; }
  bool has_found_a_car() const { return found_.has_value(); }

  /// A protocol is stored at most once a connection.
  bool has_stored() const { return has_stored_; }
  bool needs_new_connection() const;
  void note_new_connection() { has_stored_ = false; }

  /// Nothing once the round is over.
  std::optional<Query> query() const;
  /// That of the query's attempt.
  std::size_t weight() const { return weight_of(probes_.front().attempt); }

  /// The car, if this reply has found it.
  std::optional<Vehicle> accept(const Reply& reply);
  /// The query has ended in the loss of the link.
  void accept_loss();

  /// Of the latest round, unless that has found the car.
  const AttemptLog& log() const { return round_.log; }

 private:
  struct Probe {
    Attempt attempt;
    Dialect dialect = Dialect::j1979;
    /// In place of the standard request.
    std::optional<DiagnosticRead> read;

    bool operator==(const Probe&) const = default;
  };
  struct Found {
    Attempt::Way way;
    Protocol protocol;
    Dialect dialect;
    std::optional<DiagnosticRead> read;
  };
  struct Round {
    AttemptLog log;
    std::vector<Probe> tried;
    /// The link has been lost once in the probe under way, which may be chance.
    bool lost_once = false;
    bool naming_refused = false;
    bool naming_ignored = false;
    bool storing_refused = false;
    bool last_resort_planned = false;
  };

  void plan_for_unknown_car(const Opened& transport);
  void plan_makers_reads(const Attempt& attempt, std::size_t count);
  void plan_without_naming();
  void plan_last_resort();
  void plan_once(const Probe& probe);
  Probe take_probe();
  void note_choice(const Attempt& attempt, Reply::Choice choice);

  std::optional<Protocol> only_;
  std::size_t cap_;
  Time least_timeout_;
  Time timeout_{};
  std::deque<Probe> probes_;
  Round round_;

  std::optional<Found> found_;
  /// One of each ECU, and then the next of each. Those that have been tried go to the end.
  std::deque<DiagnosticRead> makers_reads_;
  bool always_tries_makers_reads_ = false;
  bool certain_ = false;

  bool has_stored_ = false;
  /// The protocols that have not been stored since the car last answered or gave a sign.
  std::deque<Protocol> unstored_;
  unsigned protocols_stored_in_vain_ = 0;
};

}  // namespace obd
