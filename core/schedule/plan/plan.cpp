#include "core/schedule/plan/plan.hpp"

#include <algorithm>
#include <set>

#include "core/schedule/plan/annotations.hpp"
#include "core/schedule/plan/dependencies.hpp"
#include "core/schedule/plan/translator.hpp"

namespace schedule {
namespace {

using Alternatives = std::vector<lola::Pacing::Conjunction>;

/// Whether the pacing holds only when some input has been asked for.
bool needs_an_input(const lola::Spec& spec, const lola::Pacing& pacing) {
  const auto needs_one = [&](const lola::Pacing::Conjunction& inputs) {
    return std::ranges::any_of(inputs, [&](auto input) { return !spec[input].is_clock(); });
  };
  return !pacing.is_periodic() && std::ranges::all_of(pacing.alternatives, needs_one);
}

/// Each input is a task of its own, unless it is only ever used as a part of a joint one.
void add_single_inputs(const lola::Spec& spec, const Annotations& annotations,
                       std::set<Alternatives>& pacings) {
  std::vector<bool> only_joint(spec.inputs.size());
  for (const Alternatives& alternatives : pacings) {
    if (alternatives.size() == 1) {
      for (const lola::InputId input : alternatives.front()) {
        only_joint[index(input)] = true;
      }
    }
  }
  for (const lola::Output& output : spec.outputs) {
    for (const lola::Read& read : reads_in(spec, lola::expressions_of(output))) {
      const auto* input = std::get_if<lola::InputId>(&read.target);
      if (input != nullptr && !is_provided(read)) {
        only_joint[index(*input)] = false;
      }
    }
  }
  for (std::size_t position = 0; position < spec.inputs.size(); ++position) {
    const auto input = lola::id_at<lola::InputId>(position);
    const bool annotated =
        annotations.priorities.inputs[position] || annotations.deadlines.inputs[position];
    if (!spec[input].is_clock() && (annotated || !only_joint[position])) {
      pacings.insert(Alternatives{{input}});
    }
  }
}

std::vector<Task> find_tasks(const lola::Spec& spec, const Annotations& annotations) {
  std::set<Alternatives> pacings;
  for (const lola::Output& output : spec.outputs) {
    for (const lola::Pacing& pacing : pacings_of(output)) {
      if (needs_an_input(spec, pacing)) {
        pacings.insert(pacing.alternatives);
      }
    }
  }
  add_single_inputs(spec, annotations, pacings);

  std::vector<Task> tasks;
  for (const Alternatives& alternatives : pacings) {
    const lola::Pacing pacing{.alternatives = alternatives};
    tasks.push_back({.name = join_inputs(spec, pacing, " && ", " || "), .pacing = pacing});
  }
  return tasks;
}

Policy policy_called_for(const Annotations& annotations) {
  if (annotations.priorities.any) {
    return annotations.deadlines.any ? Policy::deadline_priority : Policy::priority;
  }
  return annotations.deadlines.any ? Policy::deadline : Policy::margin;
}

}  // namespace

Planning make_plan(const lola::Spec& spec) {
  lola::Diagnostics diagnostics;
  const Annotations annotations = read_annotations(spec, diagnostics);
  if (!diagnostics.empty()) {
    std::ranges::stable_sort(diagnostics, {}, [](const lola::Diagnostic& diagnostic) {
      return std::pair(diagnostic.span.source, diagnostic.span.begin);
    });
    return {.diagnostics = std::move(diagnostics)};
  }

  Plan plan{.spec = spec,
            .first_helper = spec.outputs.size(),
            .tasks = find_tasks(spec, annotations),
            .period = annotations.period,
            .bound = annotations.bound,
            .policy = annotations.policy.value_or(policy_called_for(annotations))};
  add_helper_streams(annotations, plan.spec, plan.tasks);
  return {.plan = std::move(plan)};
}

}  // namespace schedule
