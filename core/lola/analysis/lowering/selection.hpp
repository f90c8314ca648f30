#pragma once

#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace lola::lowering {

/// Which outputs the lowering rewrites, and how.
struct Selection {
  /// All outputs, each after those that it reads, cycles aside.
  std::vector<OutputId> order;
  /// By output: it states no pacing, and is joined to a form through the streams that it reads or
  /// that read it. It is judged at the reading of any one of its streams.
  std::vector<bool> follows;
};

/// Whether the output has a form; a placeholder counts only if `or_placeholder`.
bool has_form(const Spec& spec, const Output& output, bool or_placeholder);

Selection select_outputs(const Spec& spec);

}  // namespace lola::lowering
