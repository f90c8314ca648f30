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
    return failed_checks() < most_checks ? State::in_doubt : State::silent;
  }
  /// While in doubt.
  unsigned failed_checks() const { return unanswered_ - until_doubt; }
  Time last_heard() const { return last_heard_; }

  void note_answer(Time now) { *this = Liveness(now); }
  /// An adapter that has searched in vain has made the tries for us, and slowly.
  void note_no_answer(bool searched) {
    unanswered_ = std::max(unanswered_ + 1, searched ? until_doubt + 1 : 0);
  }
  void give_up() { unanswered_ = until_doubt + most_checks; }

 private:
  static constexpr unsigned until_doubt = 3;
  static constexpr unsigned most_checks = 2;

  unsigned unanswered_ = 0;
  Time last_heard_;
};

}  // namespace obd
