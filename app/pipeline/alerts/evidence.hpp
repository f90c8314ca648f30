#pragma once

#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace app {

/// The inputs on which a trigger's verdict rests.
struct Evidence {
  std::vector<lola::InputId> inputs;
  /// Those that reach it through a sliding window, which forgets them when they stop coming.
  std::vector<lola::InputId> windowed;
};

Evidence evidence_for(const lola::Spec& spec, lola::OutputId trigger);

}  // namespace app
