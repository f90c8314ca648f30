#pragma once

#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace app {

/// The inputs that the output cannot do without, in ascending order: those that it reads through
/// any chain, and those that a stream on the way waits for.
std::vector<lola::InputId> inputs_needed_by(const lola::Spec& spec, lola::OutputId output);

}  // namespace app
