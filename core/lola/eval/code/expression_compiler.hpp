#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/code/assembler.hpp"
#include "core/lola/eval/state.hpp"

namespace lola::eval {

/// Where a value is when the code has run, in the order of its Shape.
using Cells = std::vector<const Cell*>;

/// Whose expressions are being compiled.
struct Scope {
  OutputId output{};
  /// Points to the Record that is being evaluated.
  const Cell* record = nullptr;
  /// Where to go when an operation's result is undefined,
  Label undefined{};
  /// and when a stream that should have a value has none.
  Label unfounded{};
};

/// Emits the code of expressions. A constant, an input or a stream's value needs none: operations
/// read it where it is.
class ExpressionCompiler {
 public:
  ExpressionCompiler(const Spec& spec, State& state, Assembler& code, Scope scope)
      : spec_(spec), state_(state), code_(code), scope_(scope) {}

  Cells value(ExprId id);
  /// The values of all, side by side.
  const Cell* adjacent(std::span<const ExprId> ids);
  /// For a value of one cell. Writes to it last, and only if the value is defined.
  void assign(ExprId id, Cell* into) { assign(id, {.into = into}); }
  /// Jumps if the condition has that `truth`, and otherwise goes on.
  void jump_when(bool truth, ExprId condition, Label target);

 private:
  struct Request {
    /// Where to go if an optional value is absent.
    std::optional<Label> absent;
    /// Cells that the result may be written to, or null.
    Cell* into = nullptr;
  };

  /// The instance that an aggregation is testing.
  struct Candidate {
    OutputId stream{};
    const Cell* record = nullptr;
  };

  // expression_compiler.cpp
  /// The cells of a value that is there.
  Cells present(ExprId id, Request request);
  const Cell* scalar(ExprId id) { return present(id, {}).front(); }
  void assign(ExprId id, Request request);
  void copy(const Cells& from, Cell* to);
  Cell* destination(const Expr& expression, Request request);
  static Cells span_of(const Cell* first, std::size_t count);
  Label when_absent(Request request) const { return request.absent.value_or(scope_.undefined); }
  /// Evaluates `first` into the result. If that jumps to the label it is given, `second` instead.
  template <class First>
  Cells either(const Expr& expression, Request request, First first, ExprId second);
  Cells emit(const expr::Literal&, const Expr& expression, Request request);
  Cells emit(const expr::Now&, const Expr& expression, Request request);
  Cells emit(const expr::Default&, const Expr& expression, Request request);
  Cells emit(const expr::Conditional&, const Expr& expression, Request request);
  Cells emit(const expr::Tuple&, const Expr& expression, Request request);
  Cells emit(const expr::Projection&, const Expr& expression, Request request);

  // operators.cpp
  Cells emit(const expr::Unary&, const Expr& expression, Request request);
  Cells emit(const expr::Binary&, const Expr& expression, Request request);
  /// False, and no code, unless the operation and one of its operands make a Chain.
  bool chain(const Expr& binary, Cell* into);
  void jump_when(bool truth, const Expr& binary, Label target);
  /// Calls `use` with a function object that makes the comparison.
  template <class Use>
  void with_comparison(BinaryOp op, const Expr& expression, Use use);

  // functions.cpp
  Cells emit(const expr::Call&, const Expr& expression, Request request);
  void cast(const Expr& call, Cell* into);
  void format(const Expr& call, Cell* into);
  void matches(const Expr& call, Cell* into);

  // accesses.cpp
  Cells emit(const expr::Parameter&, const Expr& expression, Request request);
  Cells emit(const expr::CandidateParameter&, const Expr& expression, Request request);
  Cells emit(const expr::Access&, const Expr& expression, Request request);
  Cells emit(const expr::WindowAccess&, const Expr& expression, Request request);
  Cells emit(const expr::InstanceAggregation&, const Expr& expression, Request request);
  /// A cell that points to the record of the stream or instance.
  const Cell* locate(StreamId stream, std::span<const ExprId> arguments);
  Cells parameter(const Cell* record, OutputId stream, std::size_t position);
  Cells current(const expr::Access& access, const Expr& expression);
  /// Calls `use` with a function object that gives the value's first cell, or null.
  template <class Use>
  void with_finder(const expr::Access& access, const Expr& expression, Use use);
  /// One instruction for an access with a default that is at hand. Nothing for any other Default.
  std::optional<Cells> access_or_default(const Expr& expression, Request request);
  template <class Read>
  Cells take_reading(const Expr& expression, Request request, Read read);

  const Spec& spec_;
  State& state_;
  Assembler& code_;
  Scope scope_;
  /// Of the instance aggregations around the expression.
  std::vector<Candidate> candidates_;
};

}  // namespace lola::eval
