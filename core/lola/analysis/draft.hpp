#pragma once

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/analysis/unique_names.hpp"

/// What the passes hand to each other. Each goes on after a fault, so that one run finds them all.
namespace lola {

/// A Spec in the making.
struct Draft {
  Spec spec;
  /// Outputs about which a fault is already reported, and whose pacing and conditions therefore
  /// mean nothing. A faulty expression is a literal without a value.
  std::unordered_set<OutputId> faulty;
  UniqueNames stream_names;
  /// In seconds, for the outputs to which a `gap` tag applies.
  std::unordered_map<OutputId, double> gaps;
  /// Outputs without a stated pacing that are evaluated whenever any one of these streams is.
  std::unordered_map<OutputId, std::vector<StreamId>> follows;
};

/// The pacing of a clause that states none, until it is inferred.
inline Pacing unknown_pacing() {
  return {.alternatives = {}};
}

inline bool is_known(const Pacing& pacing) {
  return pacing.is_periodic() || !pacing.alternatives.empty();
}

/// The types that the text states. Those of inputs are in the Spec already.
struct StatedTypes {
  struct OfParameter {
    OutputId stream{};
    std::size_t position = 0;
    Type type;
    Span span;
  };

  std::unordered_map<OutputId, Type> outputs;
  std::vector<OfParameter> parameters;
  /// Of constants and casts, and then of what an enclosing call's `<types>` apply to.
  std::unordered_map<ExprId, std::vector<Type>> expressions;
  /// The casts that were written as `widen`.
  std::vector<ExprId> widenings;
};

/// Names are ids and shorthand is spelt out. A number is a double or, if whole, an int64_t.
struct Resolved {
  Draft draft;
  StatedTypes stated;
};

/// Every stream, parameter and expression has its type.
struct Typed {
  Draft draft;
};

/// Every clause and window of a sound output has its pacing.
struct Paced {
  Draft draft;
};

}  // namespace lola
