#pragma once

#include <cstddef>

#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// How long to wait for an ECU, learnt from how long it has taken. There are only a few steps,
/// since each change costs an ELM327 a command.
class ResponseTimeout {
 public:
  /// Never waits less than `least`.
  explicit ResponseTimeout(Time least) : least_(least) {}

  /// `extra_steps` is for a request that has gone unanswered before.
  Time timeout(std::size_t extra_steps = 0) const;

  /// Starts from what it took to find the car, until a reply shows better.
  void assume(Time timeout);
  void observe(Time latency);

 private:
  Time least_;
  std::size_t step_ = 0;
  /// How many more quick replies it takes to step down.
  unsigned quick_replies_needed_ = 0;
};

}  // namespace obd
