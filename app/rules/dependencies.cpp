#include "app/rules/dependencies.hpp"

#include <algorithm>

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

std::set<lola::OutputId> outputs_behind(const lola::Spec& spec, lola::OutputId output) {
  std::set<lola::OutputId> found{output};
  std::vector<lola::OutputId> waiting{output};
  while (!waiting.empty()) {
    const lola::Output& reader = spec[waiting.back()];
    waiting.pop_back();
    for (const lola::ExprId expression : lola::expressions_of(reader)) {
      for (const lola::StreamId read : lola::streams_read(spec, expression)) {
        const auto* other = std::get_if<lola::OutputId>(&read);
        if (other != nullptr && found.insert(*other).second) {
          waiting.push_back(*other);
        }
      }
    }
  }
  return found;
}

std::vector<lola::InputId> inputs_needed_by(const lola::Spec& spec, lola::OutputId output) {
  std::vector<lola::InputId> inputs = lola::inputs_behind(spec, output);
  for (const lola::OutputId id : outputs_behind(spec, output)) {
    if (const std::optional<lola::Spawn>& spawn = spec[id].spawn) {
      add_awaited(spawn->pacing, inputs);
    }
    for (const lola::EvalClause& clause : spec[id].clauses) {
      add_awaited(clause.pacing, inputs);
    }
  }
  std::ranges::sort(inputs);
  inputs.erase(std::ranges::unique(inputs).begin(), inputs.end());
  return inputs;
}

}  // namespace app
