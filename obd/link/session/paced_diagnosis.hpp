#pragma once

#include "obd/link/session/turn.hpp"
#include "obd/protocol/services/diagnosis.hpp"

namespace obd {

/// One reading of the trouble codes, spread out between the other requests. Nobody waits for a
/// routine look, so it must not cost the rules a deadline.
class PacedDiagnosis {
 public:
  /// `vehicle` must outlive it. `budget` is in requests a second.
  PacedDiagnosis(const Vehicle& vehicle, DiagnosisScope scope, double budget, Time last_sent)
      : reader_(vehicle, scope),
        pause_(base::from_seconds(scope == DiagnosisScope::codes ? routine_spacing / budget : 0)),
        due_(last_sent + pause_) {}

  Turn turn() const { return {Turn::Job::diagnosis, due_}; }
  ReadQuery query() const { return {reader_.query()}; }
  void accept(const Exchange& exchange) {
    reader_.accept(exchange.reply);
    due_ = exchange.sent + pause_;
  }

  bool done() const { return reader_.done(); }
  /// What has been read so far.
  const Diagnosis& diagnosis() const { return reader_.diagnosis(); }

 private:
  /// A routine look takes one request in this many.
  static constexpr double routine_spacing = 12;

  DiagnosisReader reader_;
  Time pause_;
  Time due_;
};

}  // namespace obd
