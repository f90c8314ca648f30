#pragma once

#include <vector>

#include "core/lola/analysis/ids.hpp"

namespace lola {

/// For each output, the outputs that it depends on.
using Dependencies = std::vector<std::vector<OutputId>>;

/// The strongly connected components, each after all that it depends on, and otherwise in the
/// order of the ids. Linear, and without recursion, since a chain of streams may be long.
std::vector<std::vector<OutputId>> components(const Dependencies& graph);

}  // namespace lola
