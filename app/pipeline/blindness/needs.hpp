#pragma once

#include <cstddef>
#include <vector>

#include "app/pipeline/program.hpp"

namespace app {

using base::Time;

/// A rule cannot be judged without a signal, and is blind while its latest value is too old.
struct Need {
  /// A position among the triggers.
  std::size_t rule = 0;
  Time max_age{};
};

/// By signal, in the order of the rules. Signals that are alike have theirs under the first.
std::vector<std::vector<Need>> find_needs(const Program& program);

/// No need has a shorter `max_age`. It is far quicker to find than they are.
Time shortest_max_age(const Program& program);

}  // namespace app
