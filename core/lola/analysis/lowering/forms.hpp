#pragma once

#include "core/lola/analysis/lowering/fresh_values.hpp"

/// The streams behind each form. docs/language.md says what the forms mean.
namespace lola::lowering {

struct LoweredForm {
  OutputId result{};
  std::optional<OutputId> unrefuted;
};

/// Each takes `values` that cover its expressions.
LoweredForm lower_lasting(Builder& make, FreshValues& values, ExprId condition, double seconds);
LoweredForm lower_until(Builder& make, FreshValues& values, ExprId start, ExprId end);
LoweredForm lower_rate(Builder& make, FreshValues& values, ExprId number, double seconds);

/// The integral over the time since the reading before; 0 after a gap.
OutputId lower_area(Builder& make, FreshValues& values, ExprId number);
/// The sum of such areas. `values` covers `area`, which reads that stream, and `reset`.
LoweredForm lower_total(Builder& make, FreshValues& values, OutputId area,
                        std::optional<ExprId> reset);

/// The text of a value, rounded if `places` are given, or "?" while an optional has none.
Formula lower_placeholder(Builder& make, Formula value, std::optional<Formula> places);

}  // namespace lola::lowering
