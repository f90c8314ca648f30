#pragma once

#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace lola::eval {

/// What a `when` says about the instances for which it can hold, without looking at any.
struct Guard {
  /// An expression for each parameter.
  using Key = std::vector<ExprId>;

  /// It holds for none unless all of these do.
  std::vector<ExprId> preconditions;
  /// If there are any, it holds at most for the instances that they name: `unit == id` names one.
  std::vector<Key> keys;

  bool narrows() const { return !preconditions.empty() || !keys.empty(); }
};

/// None of the result's expressions depends on the instance.
Guard analyse_guard(const Spec& spec, const Output& output, ExprId when);

}  // namespace lola::eval
