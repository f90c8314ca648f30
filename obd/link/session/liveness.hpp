#pragma once

#include <algorithm>

#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// Tells failing PIDs from a silent car, by the requests in a row that went unanswered.
class Liveness {
 public:
  enum class State {
    answering,
    /// The last request or two got no answer, which may be their PIDs' fault.
    missing_replies,
    /// The car is being asked for PID 00.
    in_doubt,
    silent,
  };

  explicit Liveness(Time now) : last_heard_(now) {}

  State state() const {
    if (unanswered_ < until_doubt) {
      return unanswered_ == 0 ? State::answering : State::missing_replies;
    }
    return owed_ < until_silent ? State::in_doubt : State::silent;
  }
  /// While in doubt.
  unsigned failed_checks() const { return unanswered_ - until_doubt; }
  Time last_heard() const { return last_heard_; }

  void note_answer(Time now) { *this = Liveness(now); }
  /// Silence to an optional question is a reason to check on the car, but no sign that it is gone.
  /// An adapter that has searched in vain has made the tries for us, and slowly.
  void note_no_answer(bool optional, bool searched) {
    unanswered_ = std::max(unanswered_ + 1, searched ? until_doubt + 1 : 0);
    owed_ = optional ? owed_ : std::max(owed_ + 1, searched ? until_doubt + 1 : 0);
  }
  void give_up() { unanswered_ = owed_ = until_silent; }

 private:
  static constexpr unsigned until_doubt = 3;
  static constexpr unsigned until_silent = 5;

  unsigned unanswered_ = 0;
  /// Those of them that a car must answer.
  unsigned owed_ = 0;
  Time last_heard_;
};

}  // namespace obd
