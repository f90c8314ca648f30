#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>

#include "obd/protocol/transport/transport.hpp"
#include "obd/protocol/vehicle/vehicle.hpp"

namespace obd {

/// How many requests an attempt may put on one bus: an adapter's search tries four kinds of CAN on
/// the same wires, and the K-line is initialised first.
std::size_t weight_of(const Attempt& attempt);

/// Looks for the car's protocol and dialect, a round of attempts at a time.
class Search {
 public:
  /// `only` is the user's choice of protocol. `cap` is the most requests in one second.
  Search(std::optional<Protocol> only, std::size_t cap, Time least_timeout)
      : only_(only), cap_(cap), least_timeout_(least_timeout) {}

  /// `round` counts from 0 since the car last answered. Later rounds wait longer and try more.
  void start_round(const Opened& transport, unsigned round);

  /// The adapter may be in another car now.
  void doubt() { certain_ = false; }

  /// Nothing once the round is over.
  std::optional<Query> query() const;

  /// That of the query's attempt.
  std::size_t weight() const { return weight_of(probes_.front().attempt); }

  /// The car, if this reply has found it.
  std::optional<Vehicle> accept(const Reply& reply);

  /// Why the round has failed, in the words of the car or the adapter; may be empty.
  const std::string& error() const { return error_; }

 private:
  struct Probe {
    Attempt attempt;
    Dialect dialect = Dialect::j1979;
  };

  void add_every_protocol(const Opened& transport);
  void note_error(const Request& request, const Reply& reply);

  std::optional<Protocol> only_;
  std::size_t cap_;
  Time least_timeout_;
  std::optional<Probe> last_found_;
  bool certain_ = false;
  std::deque<Probe> probes_;
  Time timeout_{};
  std::string error_;
};

}  // namespace obd
