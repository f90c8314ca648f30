#include "core/lola/analysis/pacing.hpp"

#include <algorithm>
#include <iterator>

#include "core/base/sort_unique.hpp"
#include "core/lola/analysis/limits.hpp"

namespace lola {
namespace {

using Conjunction = Pacing::Conjunction;

/// Whether an event with these inputs satisfies one of the alternatives.
bool satisfies(const Conjunction& inputs, const std::vector<Conjunction>& alternatives) {
  return std::ranges::any_of(alternatives, [&](const Conjunction& needed) {
    return std::ranges::includes(inputs, needed);
  });
}

}  // namespace

Pacing any_of(std::vector<Conjunction> alternatives) {
  for (Conjunction& inputs : alternatives) {
    base::sort_unique(inputs);
  }
  // Shortest first, so that an alternative comes after those that make it redundant.
  std::ranges::sort(alternatives,
                    [](const Conjunction& a, const Conjunction& b) { return a.size() < b.size(); });
  std::vector<Conjunction> kept;
  for (Conjunction& inputs : alternatives) {
    if (!satisfies(inputs, kept)) {
      kept.push_back(std::move(inputs));
    }
  }
  std::ranges::sort(kept);
  return {.alternatives = std::move(kept)};
}

std::optional<Pacing> both(const Pacing& first, const Pacing& second) {
  if (first.kind != second.kind) {
    return std::nullopt;
  }
  if (implies(first, second)) {
    return first;
  }
  if (implies(second, first)) {
    return second;
  }
  if (first.is_periodic()) {
    const std::optional<base::Period> period = common_multiple(first.period, second.period);
    return period ? std::optional(Pacing::every(*period, first.kind)) : std::nullopt;
  }
  if (first.alternatives.size() * second.alternatives.size() > limits::pacing_alternatives) {
    return std::nullopt;
  }
  std::vector<Conjunction> products;
  for (const Conjunction& left : first.alternatives) {
    for (const Conjunction& right : second.alternatives) {
      std::ranges::set_union(left, right, std::back_inserter(products.emplace_back()));
    }
  }
  return products.size() == 1 ? Pacing{.alternatives = std::move(products)}
                              : any_of(std::move(products));
}

bool implies(const Pacing& premise, const Pacing& conclusion) {
  if (premise.kind != conclusion.kind) {
    return false;
  }
  if (premise.is_periodic()) {
    return premise.period.is_multiple_of(conclusion.period);
  }
  return premise == conclusion ||
         std::ranges::all_of(premise.alternatives, [&](const Conjunction& inputs) {
           return satisfies(inputs, conclusion.alternatives);
         });
}

}  // namespace lola
