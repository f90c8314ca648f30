#pragma once

#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace lola::eval {

/// Holds when that of the step's spawn, or of any of its eval clauses, does.
Pacing pacing_of(const Spec& spec, Step step);

/// Spec::order, rearranged as far as reads allow so that steps with one pacing follow each other
/// and can share its test.
std::vector<Step> order_by_pacing(const Spec& spec);

}  // namespace lola::eval
