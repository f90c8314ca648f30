#pragma once

#include <algorithm>

#include "core/base/time.hpp"

namespace base {

/// Delays that double with each failure, up to a longest.
struct Backoff {
  Time first{};
  Time longest{};

  constexpr Time after(unsigned failures) const {
    constexpr unsigned enough_doublings = 16;
    return std::min(longest, first * (1U << std::min(failures, enough_doublings)));
  }
};

}  // namespace base
