#pragma once

#include <cstdint>
#include <string>

namespace app {

/// A figure that a part keeps about itself, for /metrics.
struct Metric {
  /// Without the prefix "obdmon_". It ends in "_total" if the value only grows.
  std::string name;
  std::string help;
  std::uint64_t value = 0;
};

}  // namespace app
