#include "app/alerts/evidence.hpp"

#include <set>

namespace app {
namespace {

/// The output itself, and all that it reads through any chain.
std::set<lola::OutputId> outputs_behind(const lola::Spec& spec, lola::OutputId start) {
  std::set<lola::OutputId> found{start};
  std::vector<lola::OutputId> waiting{start};
  while (!waiting.empty()) {
    const lola::Output& output = spec[waiting.back()];
    waiting.pop_back();
    for (const lola::ExprId expression : lola::expressions_of(output)) {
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

}  // namespace

Evidence evidence_for(const lola::Spec& spec, lola::OutputId trigger) {
  const std::set<lola::OutputId> readers = outputs_behind(spec, trigger);
  std::set<lola::InputId> windowed;
  for (const lola::Window& window : spec.windows) {
    if (window.kind != lola::WindowKind::sliding || !readers.contains(window.reader)) {
      continue;
    }
    if (const auto* input = std::get_if<lola::InputId>(&window.target)) {
      windowed.insert(*input);
    } else {
      const auto inputs = lola::inputs_behind(spec, std::get<lola::OutputId>(window.target));
      windowed.insert(inputs.begin(), inputs.end());
    }
  }
  return {lola::inputs_behind(spec, trigger), {windowed.begin(), windowed.end()}};
}

}  // namespace app
