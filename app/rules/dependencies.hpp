#pragma once

#include <set>
#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace app {

/// The output itself, and all that it reads through any chain.
std::set<lola::OutputId> outputs_behind(const lola::Spec& spec, lola::OutputId output);

/// The inputs that the output cannot do without, in ascending order: those that it reads through
/// any chain, and those that a stream on the way waits for.
std::vector<lola::InputId> inputs_needed_by(const lola::Spec& spec, lola::OutputId output);

}  // namespace app
