#include "core/lola/analysis/lowering/selection.hpp"

#include <algorithm>

#include "core/lola/analysis/components.hpp"
#include "core/lola/analysis/draft.hpp"
#include "core/lola/analysis/reads.hpp"

namespace lola::lowering {
namespace {

bool contains_form(const Spec& spec, ExprId id, bool or_placeholder) {
  const auto* call = spec[id].as<expr::Call>();
  if (call != nullptr && is_form(call->function) &&
      (or_placeholder || call->function != Function::placeholder)) {
    return true;
  }
  return std::ranges::any_of(spec[id].operands, [&](ExprId operand) {
    return contains_form(spec, operand, or_placeholder);
  });
}

Dependencies synchronous_reads(const Spec& spec) {
  Dependencies graph(spec.outputs.size());
  for (const OutputId id : spec.output_ids()) {
    for (const Part& part : parts_of(spec[id])) {
      for (const Read& read : reads_of(spec, part)) {
        if (const auto* target = std::get_if<OutputId>(&read.target);
            target != nullptr && read.binds_pacing()) {
          graph[index(id)].push_back(*target);
        }
      }
    }
  }
  return graph;
}

Dependencies in_both_directions(const Dependencies& graph) {
  Dependencies neighbours = graph;
  for (std::size_t reader = 0; reader < graph.size(); ++reader) {
    for (const OutputId target : graph[reader]) {
      neighbours[index(target)].push_back(id_at<OutputId>(reader));
    }
  }
  return neighbours;
}

bool is_free_to_follow(const Output& output) {
  return !output.hidden && !output.spawn && !output.close && output.clauses.size() == 1 &&
         !is_known(output.clauses.front().pacing);
}

}  // namespace

bool has_form(const Spec& spec, const Output& output, bool or_placeholder) {
  return std::ranges::any_of(expressions_of(output), [&](ExprId root) {
    return contains_form(spec, root, or_placeholder);
  });
}

Selection select_outputs(const Spec& spec) {
  const Dependencies reads = synchronous_reads(spec);
  Selection selection{.follows = std::vector<bool>(spec.outputs.size())};
  std::vector<bool> is_free(spec.outputs.size());
  std::vector<OutputId> pending;
  for (const std::vector<OutputId>& component : components(reads)) {
    for (const OutputId id : component) {
      selection.order.push_back(id);
      // Streams that read each other's past must keep their common pacing.
      is_free[index(id)] = component.size() == 1 && is_free_to_follow(spec[id]);
      if (has_form(spec, spec[id], false)) {
        selection.follows[index(id)] = is_free[index(id)];
        pending.push_back(id);
      }
    }
  }
  const Dependencies neighbours = in_both_directions(reads);
  for (std::size_t next = 0; next < pending.size(); ++next) {
    for (const OutputId id : neighbours[index(pending[next])]) {
      if (is_free[index(id)] && !selection.follows[index(id)]) {
        selection.follows[index(id)] = true;
        pending.push_back(id);
      }
    }
  }
  return selection;
}

}  // namespace lola::lowering
