#include "app/rules/dependencies.hpp"

#include <algorithm>

#include "core/base/sort_unique.hpp"

namespace app {
namespace {

/// Adds the inputs that every alternative of the pacing has.
void add_awaited(const lola::Pacing& pacing, std::vector<lola::InputId>& inputs) {
  if (pacing.is_periodic()) {
    return;
  }
  for (const lola::InputId input : pacing.alternatives.front()) {
    const auto has_it = [&](const lola::Pacing::Conjunction& alternative) {
      return std::ranges::binary_search(alternative, input);
    };
    if (std::ranges::all_of(pacing.alternatives, has_it)) {
      inputs.push_back(input);
    }
  }
}

}  // namespace

std::vector<lola::InputId> inputs_needed_by(const lola::Spec& spec, lola::OutputId output) {
  std::vector<lola::InputId> inputs = lola::inputs_behind(spec, output);
  for (const lola::OutputId id : lola::outputs_behind(spec, output)) {
    if (const std::optional<lola::Spawn>& spawn = spec[id].spawn) {
      add_awaited(spawn->pacing, inputs);
    }
    for (const lola::EvalClause& clause : spec[id].clauses) {
      add_awaited(clause.pacing, inputs);
    }
  }
  base::sort_unique(inputs);
  return inputs;
}

}  // namespace app
