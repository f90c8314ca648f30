#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "core/lola/analysis/ids.hpp"
#include "core/lola/analysis/type.hpp"
#include "core/lola/syntax/operators.hpp"
#include "core/lola/syntax/source.hpp"

namespace lola {

enum class Aggregation {
  count,
  sum,
  min,
  max,
  average,
  integral,
  last,
  /// `median` is the 50th.
  percentile,
  variance,
  standard_deviation,
  /// Over a stream of pairs.
  covariance,
  forall,
  exists,
  true_ratio,
};

struct Aggregator {
  Aggregation kind = Aggregation::count;
  /// 0 to 100, for Aggregation::percentile.
  int percentile = 0;

  bool operator==(const Aggregator&) const = default;
};

enum class Function {
  /// From the operand's type to the expression's. `widen` is a cast too.
  cast,
  sqrt,
  sin,
  cos,
  tan,
  arcsin,
  arccos,
  arctan,
  abs,
  /// Of exactly two operands: longer calls are nested.
  min,
  max,
  /// The number, then the decimal places to keep.
  round,
  /// Bytes, then an index. The result is an optional UInt8.
  at,
  /// The text with its `{{}}` placeholders, then the values.
  format,
  /// String or Bytes, then a literal that RE2 accepts.
  matches,
  /// The latitude and the longitude. Plain RTLola lacks it, so print_plain() spells it out.
  inside,

  // The forms, which lower_forms() rewrites. No compiled Spec has one. Durations are literal
  // seconds.
  /// `condition for duration`
  lasting,
  /// `start until end`
  until,
  /// The number, then the duration.
  rate,
  /// A number or a Bool, then perhaps the condition that resets it.
  total,
  /// The text of a value in a message. The value may be optional; decimal places may follow.
  placeholder,
};

constexpr bool is_form(Function function) {
  return function >= Function::lasting;
}

enum class AccessKind {
  /// The value computed in this cycle.
  current,
  /// The `offset`-th value before this cycle's, whether or not the stream has been evaluated yet
  /// in this cycle. Optional.
  past,
  /// The latest value. Optional.
  hold,
  /// The value if the stream got one in this cycle. Optional.
  get,
  /// Whether the stream got a value in this cycle.
  is_fresh,
};

/// The kinds of expression. Each says what its Expr::operands are.
namespace expr {

/// The value has the expression's type. Named constants have become literals.
struct Literal {
  Value value;
  bool operator==(const Literal&) const = default;
};

/// The time of the current cycle in seconds, a Float64.
struct Now {
  bool operator==(const Now&) const = default;
};

/// A parameter of the instance that is being evaluated.
struct Parameter {
  std::uint32_t position = 0;
  bool operator==(const Parameter&) const = default;
};

/// In the condition of an instance aggregation: a parameter of the instance that is being tested.
struct CandidateParameter {
  /// The aggregated stream. Where conditions nest, the innermost aggregation over it is meant.
  OutputId stream{};
  std::uint32_t position = 0;
  bool operator==(const CandidateParameter&) const = default;
};

/// Operands: the arguments that name the instance, if the stream has parameters.
struct Access {
  StreamId stream;
  AccessKind kind = AccessKind::current;
  /// 1 or more for AccessKind::past, else 0.
  std::uint32_t offset = 0;
  bool operator==(const Access&) const = default;
};

/// Operands: as for Access.
struct WindowAccess {
  WindowId window{};
  bool operator==(const WindowAccess&) const = default;
};

/// Aggregates the latest values of a stream's instances. Operands: the condition, if there is one.
struct InstanceAggregation {
  OutputId stream{};
  Aggregator aggregator;
  /// Only the instances that got a value in this cycle.
  bool fresh_only = false;
  bool operator==(const InstanceAggregation&) const = default;
};

/// Operands: an optional value, and what stands in for it when it is absent.
struct Default {
  bool operator==(const Default&) const = default;
};

struct Unary {
  UnaryOp op{};
  bool operator==(const Unary&) const = default;
};

/// Both operands have one kind of type, but for a shift. `a -> b` has become `!a || b`.
struct Binary {
  BinaryOp op{};
  bool operator==(const Binary&) const = default;
};

/// Operands: the condition and the two branches.
struct Conditional {
  bool operator==(const Conditional&) const = default;
};

/// Operands: the elements.
struct Tuple {
  bool operator==(const Tuple&) const = default;
};

/// Operands: the tuple. If that is optional, so is the result.
struct Projection {
  std::uint32_t position = 0;
  bool operator==(const Projection&) const = default;
};

struct Call {
  Function function{};
  /// For `inside`, a position in Spec::areas.
  std::uint32_t area = 0;
  bool operator==(const Call&) const = default;
};

}  // namespace expr

/// A typed expression. Expressions never change, and several parents may share one.
struct Expr {
  using Node = std::variant<expr::Literal, expr::Now, expr::Parameter, expr::CandidateParameter,
                            expr::Access, expr::WindowAccess, expr::InstanceAggregation,
                            expr::Default, expr::Unary, expr::Binary, expr::Conditional,
                            expr::Tuple, expr::Projection, expr::Call>;

  Node node;
  /// Each has a smaller id than this expression. Depth is limited, so recursion is safe.
  std::vector<ExprId> operands;
  Type type;
  Span span;
  /// The compiler has added this Bool, which is true as long as readings keep coming.
  bool tests_freshness = false;

  /// The node if it is of that kind, or null.
  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&node);
  }
};

}  // namespace lola
