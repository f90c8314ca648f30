#pragma once

#include <cstddef>

#include "core/base/time.hpp"

namespace lola {

struct MonitorOptions {
  /// A fleet's worth of vehicles, and a few megabytes for a plain stream.
  static constexpr std::size_t default_instance_cap = 100'000;
  /// Instances are numbered in 32 bits.
  static constexpr std::size_t largest_instance_cap = 1'000'000'000;

  /// The most live instances of any one stream. Storage is taken as they appear.
  std::size_t instance_cap = default_instance_cap;
  /// Whether to call Observer::updated, which takes more time than the evaluation does.
  bool report_values = false;
  /// The time at which the monitor begins. Global deadlines still fall on the multiples of their
  /// periods, from the first one after it, and `over_exactly` counts from it.
  base::Time start{};
};

}  // namespace lola
