#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace lola {

enum class ReadKind {
  current,
  past,
  hold,
  /// `get` and `is_fresh`.
  freshness,
  sliding_window,
  discrete_window,
  all_instances,
  fresh_instances,
};

/// One place where an expression reads a stream.
struct Read {
  ExprId site{};
  StreamId target;
  ReadKind kind = ReadKind::current;

  /// The target must have a value whenever the reader is evaluated.
  bool is_synchronous() const {
    return kind == ReadKind::current || kind == ReadKind::past || kind == ReadKind::discrete_window;
  }
  /// The reader's pacing must imply the target's.
  bool binds_pacing() const { return is_synchronous() || kind == ReadKind::fresh_instances; }
};

std::vector<Read> reads_of(const Spec& spec, ExprId expression);

/// Whether the expression is of that kind, or has such an operand at any depth.
template <class Kind>
bool contains(const Spec& spec, ExprId expression) {
  return spec[expression].as<Kind>() != nullptr ||
         std::ranges::any_of(spec[expression].operands,
                             [&](ExprId operand) { return contains<Kind>(spec, operand); });
}

enum class Role { spawn, eval, close };

/// An output's spawn, one of its eval clauses, or its close.
struct Part {
  Role role = Role::eval;
  /// Which eval clause.
  std::size_t clause = 0;
  std::optional<ExprId> when;
  std::optional<ExprId> with;
};

std::vector<Part> parts_of(const Output& output);
std::vector<Read> reads_of(const Spec& spec, const Part& part);
bool reads_now(const Spec& spec, const Part& part);

/// For an Output or a const Output.
template <class AnyOutput>
auto& pacing_of(AnyOutput& output, const Part& part) {
  if (part.role == Role::eval) {
    return output.clauses[part.clause].pacing;
  }
  return part.role == Role::spawn ? output.spawn->pacing : output.close->pacing;
}

}  // namespace lola
