#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/analysis/unique_names.hpp"
#include "core/schedule/plan/annotations.hpp"

namespace schedule {

/// Adds well-typed expressions and helper streams to a compiled specification.
class HelperBuilder {
 public:
  explicit HelperBuilder(lola::Spec& spec);

  /// A priority as an Int64, a deadline as a Float64.
  lola::ExprId literal(AnnotationKind kind, double value);
  lola::ExprId now();
  /// The previous value of the stream that is added next, or `initial`.
  lola::ExprId own_previous_value(lola::ExprId initial);
  /// `condition && !excluded`, where no condition is true.
  lola::ExprId and_not(std::optional<lola::ExprId> condition, lola::ExprId excluded);

  /// If the name is taken, a number is appended.
  lola::OutputId add_stream(std::string name, std::vector<lola::EvalClause> clauses);

 private:
  lola::Spec& spec_;
  lola::UniqueNames names_;
};

}  // namespace schedule
