#pragma once

#include <algorithm>
#include <chrono>

namespace app::fleet {

/// Delays that double with each failure.
class Backoff {
 public:
  using Delay = std::chrono::milliseconds;

  Backoff(Delay first, Delay longest) : first_(first), longest_(longest), next_(first) {}

  Delay next() {
    const Delay delay = next_;
    next_ = std::min(2 * next_, longest_);
    return delay;
  }

  void reset() { next_ = first_; }

 private:
  Delay first_;
  Delay longest_;
  Delay next_;
};

}  // namespace app::fleet
