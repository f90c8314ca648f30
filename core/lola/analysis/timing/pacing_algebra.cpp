#include "core/lola/analysis/timing/pacing_algebra.hpp"

#include <utility>

#include <fmt/core.h>

#include "core/lola/analysis/limits.hpp"

namespace lola {
namespace {

constexpr std::string_view simplify_hint =
    "pace some streams by one input or by a frequency, and read the others with `hold`";

std::size_t size_of(const std::vector<Pacing::Conjunction>& alternatives) {
  std::size_t inputs = 0;
  for (const Pacing::Conjunction& alternative : alternatives) {
    inputs += alternative.size();
  }
  return inputs;
}

/// Of comparing each alternative of one with each of the other.
std::size_t pairing_effort(const Pacing& first, const Pacing& second) {
  if (first == second) {
    return size_of(first.alternatives);
  }
  return size_of(first.alternatives) * second.alternatives.size() +
         size_of(second.alternatives) * first.alternatives.size();
}

}  // namespace

Pacing PacingAlgebra::both(const Pacing& first, const Pacing& second, Span span) {
  spend(pairing_effort(first, second), span);
  std::optional<Pacing> result = lola::both(first, second);
  if (!result && first.is_periodic()) {
    report_.abandon(span, "these periods have no common multiple that a clock can count",
                    "choose periods that divide each other");
  }
  if (!result) {
    refuse_alternatives(span);
  }
  if (*result != first && *result != second) {
    spend(result->alternatives.size() * result->alternatives.size(), span);
  }
  return std::move(*result);
}

Pacing PacingAlgebra::any_of(std::vector<Pacing::Conjunction> alternatives, Span span) {
  spend(alternatives.size() * alternatives.size() + size_of(alternatives), span);
  Pacing result = lola::any_of(std::move(alternatives));
  if (result.alternatives.size() > limits::pacing_alternatives) {
    refuse_alternatives(span);
  }
  return result;
}

bool PacingAlgebra::implies(const Pacing& premise, const Pacing& conclusion, Span span) {
  spend(pairing_effort(premise, conclusion), span);
  return lola::implies(premise, conclusion);
}

Pacing PacingAlgebra::copy(const Pacing& pacing, Span span) {
  spend(size_of(pacing.alternatives), span);
  return pacing;
}

void PacingAlgebra::spend(std::size_t effort, Span span) {
  effort_ += effort;
  if (effort_ > limits::pacing_effort) {
    report_.abandon(span, "the pacings of this specification are too large to check",
                    std::string(simplify_hint));
  }
}

void PacingAlgebra::refuse_alternatives(Span span) {
  report_.abandon(
      span, fmt::format("this pacing has more than {} alternatives", limits::pacing_alternatives),
      std::string(simplify_hint));
}

}  // namespace lola
