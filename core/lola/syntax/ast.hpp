#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "core/lola/syntax/operators.hpp"
#include "core/lola/syntax/source.hpp"
#include "core/lola/syntax/tag.hpp"

/// A specification as it was written. The views point into its source.
namespace lola::ast {

struct Name {
  std::string_view text;
  Span span;
};

struct Type {
  /// Empty for a tuple.
  std::string_view name;
  std::vector<Type> elements;
  bool optional = false;
  Span span;
};

struct Parameter {
  Name name;
  std::optional<Type> type;
};

enum class ExprKind {
  /// The text holds the sign and the unit too: "-1", "2.5", "10ms".
  number,
  string,
  boolean,
  name,
  parenthesized,
  unary,
  binary,
  implication,
  conditional,
  tuple,
  /// `operand.0`; the text is the position.
  projection,
  /// `operand[offset]`
  index,
  /// `text<types>(operands)`
  call,
  /// A call whose first operand stood before a dot.
  method,
  /// `parameters => operand`
  lambda,
  /// `condition for duration`
  lasting,
  /// `start until end`
  until,
  /// `f"..."`: strings and placeholders in their order.
  message,
  /// `{operand:.2}` in a message; the text is the number of places, if it gives one.
  placeholder,
};

struct Expr {
  ExprKind kind = ExprKind::name;
  std::string_view text;
  Span span;
  std::vector<Expr> operands;
  UnaryOp unary_op{};
  BinaryOp binary_op{};
  /// Of an argument: the `by` of `by: -1`.
  std::string_view label;
  /// Of a call or a method.
  Span name_span;
  std::vector<Type> types;
  /// Of a lambda.
  std::vector<Parameter> parameters;
  /// The levels of this tree.
  std::size_t height = 1;

  const Expr& without_parentheses() const {
    return kind == ExprKind::parenthesized ? operands.front().without_parentheses() : *this;
  }
};

enum class Clock { unstated, global, local };

/// What follows `@`.
struct Pacing {
  Clock clock = Clock::unstated;
  /// A number with its unit, or names and `true` joined by `&&` and `||`.
  Expr condition;
  Span span;
};

/// A `spawn`, an `eval` or a `close`. `:= value` and a short trigger are eval clauses too.
struct Clause {
  std::optional<Pacing> pacing;
  std::optional<Expr> when;
  std::optional<Expr> with;
  Tags tags;
  Span span;
};

struct Constant {
  Name name;
  Type type;
  /// A literal, or a tuple of them.
  Expr value;
};

struct Input {
  Name name;
  /// Allowed, and without meaning.
  std::vector<Parameter> parameters;
  Type type;
  Tags tags;
};

/// `mirrors original when condition`
struct Mirror {
  Name original;
  Expr condition;
};

struct Output {
  /// Of a trigger, the keyword.
  Name name;
  bool is_trigger = false;
  std::vector<Parameter> parameters;
  std::optional<Type> type;
  std::optional<Clause> spawn;
  /// At least one, unless this is a mirror.
  std::vector<Clause> clauses;
  std::optional<Clause> close;
  std::optional<Mirror> mirror;
  Tags tags;
};

struct File {
  Tags tags;
  std::vector<Name> imports;
  std::vector<Constant> constants;
  std::vector<Input> inputs;
  std::vector<Output> outputs;
  /// The words of declarations that could not be parsed. Any may have been meant as a name, so
  /// it is no further fault to use one.
  std::vector<std::string_view> unparsed_words;
};

}  // namespace lola::ast
