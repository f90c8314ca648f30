#pragma once

#include <optional>
#include <string>

#include "core/lola/analysis/ids.hpp"

namespace schedule {

/// A promise of the plan that is being broken, or is kept again. Each is told once.
struct Notice {
  enum class Kind {
    /// The link is too slow for the deadlines or the frequency.
    overloaded,
    /// It is fast enough again.
    relieved,
    /// The policy has left a working input unread for longer than its maximum age. Told
    /// again only after that input has been read.
    starved,
  };

  Kind kind{};
  std::string detail;
  /// Set for `starved`.
  std::optional<lola::InputId> input;
};

}  // namespace schedule
