#pragma once

#include <map>

#include "obd/protocol/vehicle/vehicle.hpp"

namespace obd {

/// What came of trying each maker's read, since no bitmap lists those.
class ReadTrials {
 public:
  struct Result {
    enum class Kind {
      answered,
      /// The ECU has it, but turns it down for now.
      failing,
      refused,
      silent,
    };

    Kind kind{};
    /// With the ECU and the length that the answer has shown.
    Parameter parameter;
    Bytes data;
    Time latency{};
    /// Unless it was answered.
    std::string cause;

    bool exists() const { return kind <= Kind::failing; }
  };

  /// Null if it has not been tried.
  const Result* find(const DiagnosticRead& read) const;
  /// One is enough for an ECU that seems not to be there.
  unsigned tries_for(const DiagnosticRead& read) const;
  /// Takes the reply to one try. True if that settles the read.
  bool accept(const Parameter& asked, const Request& request, const Reply& reply, Dialect dialect,
              bool is_last_try);

  /// A read of each ECU that has said nothing at all, and so may only be asleep.
  std::vector<Parameter> of_silent_ecus() const;
  /// What the adapter takes, on average, to turn from one ECU to another.
  Time ecu_change_time() const { return changes_ == 0 ? Time::zero() : changing_ / changes_; }

 private:
  struct EcuRecord {
    bool has_spoken = false;
    std::vector<Parameter> unanswered;
  };

  std::map<DiagnosticRead, Result> results_;
  std::map<std::optional<EcuAddress>, EcuRecord> ecus_;
  std::optional<EcuAddress> last_asked_;
  Time changing_{};
  int changes_ = 0;
};

}  // namespace obd
