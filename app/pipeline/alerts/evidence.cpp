#include "app/pipeline/alerts/evidence.hpp"

#include <algorithm>
#include <set>

#include "app/rules/dependencies.hpp"

namespace app {

Evidence evidence_for(const lola::Spec& spec, lola::OutputId trigger) {
  const std::vector<lola::OutputId> readers = lola::outputs_behind(spec, trigger);
  std::set<lola::InputId> windowed;
  for (const lola::Window& window : spec.windows) {
    if (window.kind != lola::WindowKind::sliding ||
        !std::ranges::binary_search(readers, window.reader)) {
      continue;
    }
    if (const auto* input = std::get_if<lola::InputId>(&window.target)) {
      windowed.insert(*input);
    } else {
      const auto inputs = inputs_needed_by(spec, std::get<lola::OutputId>(window.target));
      windowed.insert(inputs.begin(), inputs.end());
    }
  }
  return {lola::inputs_behind(spec, trigger), {windowed.begin(), windowed.end()}};
}

}  // namespace app
