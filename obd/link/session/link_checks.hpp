#pragma once

#include "obd/link/session/liveness.hpp"
#include "obd/link/session/turn.hpp"
#include "obd/protocol/transport/response_timeout.hpp"

namespace obd {

/// Follows whether the car answers and how soon, and words the requests that only serve to keep in
/// touch with it.
class LinkChecks {
 public:
  /// `vehicle` must outlive it.
  LinkChecks(const Vehicle& vehicle, ResponseTimeout timeouts, Time now)
      : vehicle_(vehicle), liveness_(now), timeouts_(timeouts) {}

  const Liveness& liveness() const { return liveness_; }
  const ResponseTimeout& timeouts() const { return timeouts_; }

  /// While it is, nothing but check() is worth sending.
  bool is_in_doubt() const { return liveness_.state() >= Liveness::State::in_doubt; }
  ReadQuery check() const;

  Turn keep_alive_turn(Time last_sent) const;
  ReadQuery keep_alive() const;

  /// Takes every exchange, whoever has asked.
  void accept(const Exchange& exchange, Time now);
  void give_up() { liveness_.give_up(); }

 private:
  const Vehicle& vehicle_;
  Liveness liveness_;
  ResponseTimeout timeouts_;
};

}  // namespace obd
