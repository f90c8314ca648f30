#include <cmath>
#include <concepts>
#include <functional>

#include "core/lola/eval/code/chains.hpp"
#include "core/lola/eval/code/expression_compiler.hpp"
#include "core/lola/eval/values/arithmetic.hpp"
#include "core/lola/eval/values/decimal.hpp"

namespace lola::eval {
namespace {

using Bits = std::uint64_t;

/// A shift by more than the width goes round, as processors do it.
constexpr Bits shift_mask = 63;

bool is_logical(BinaryOp op) {
  return op == BinaryOp::logical_and || op == BinaryOp::logical_or;
}

/// The comparison that holds when this one does not, there being no NaN.
BinaryOp opposite(BinaryOp op) {
  switch (op) {
    case BinaryOp::equal:
      return BinaryOp::not_equal;
    case BinaryOp::not_equal:
      return BinaryOp::equal;
    case BinaryOp::less:
      return BinaryOp::greater_equal;
    case BinaryOp::less_equal:
      return BinaryOp::greater;
    case BinaryOp::greater:
      return BinaryOp::less_equal;
    default:
      return BinaryOp::less;
  }
}

/// Of a comparison that is neither `>` nor `>=`.
template <class Use>
void with_relation(BinaryOp op, Use use) {
  switch (op) {
    case BinaryOp::equal:
      use(std::equal_to{});
      break;
    case BinaryOp::not_equal:
      use(std::not_equal_to{});
      break;
    case BinaryOp::less:
      use(std::less{});
      break;
    default:
      use(std::less_equal{});
      break;
  }
}

/// Two values of any one shape. Tuples are ordered by their first difference.
struct Comparands {
  Shape shape;
  Cells left;
  Cells right;

  int order() const {
    for (std::size_t i = 0; i < shape.size(); ++i) {
      const std::weak_ordering result = compare(shape[i], *left[i], *right[i]);
      if (std::is_neq(result)) {
        return std::is_lt(result) ? -1 : 1;
      }
    }
    return 0;
  }
};

/// Emits an operation on two numbers.
struct Arithmetic {
  Assembler& code;
  Label undefined;
  const Cell* left;
  const Cell* right;
  Cell* into;

  template <class Number, class Operation>
  auto bound(Operation operation) const {
    return [operation, a = left, b = right] {
      return operation(a->as<Number>(), b->as<Number>());
    };
  }
  template <class Number, class Operation>
  void total(Operation operation) const {
    code.compute(into, bound<Number>(operation));
  }
  template <class Number, class Operation>
  void partial(Operation operation) const {
    code.try_compute(into, undefined, bound<Number>(operation));
  }

  void on_floats(BinaryOp op) const {
    switch (op) {
      case BinaryOp::add:
        partial<double>(std::plus{});
        break;
      case BinaryOp::subtract:
        partial<double>(std::minus{});
        break;
      case BinaryOp::multiply:
        partial<double>(std::multiplies{});
        break;
      case BinaryOp::divide:
        partial<double>(std::divides{});
        break;
      case BinaryOp::remainder:
        partial<double>([](double a, double b) { return std::fmod(a, b); });
        break;
      default:
        partial<double>([](double a, double b) { return std::pow(a, b); });
        break;
    }
  }

  void on_decimals(BinaryOp op) const {
    switch (op) {
      case BinaryOp::add:
        partial<double>(&decimal::add);
        break;
      case BinaryOp::subtract:
        partial<double>(&decimal::subtract);
        break;
      case BinaryOp::multiply:
        partial<double>(&decimal::multiply);
        break;
      case BinaryOp::divide:
        partial<double>(&decimal::divide);
        break;
      case BinaryOp::remainder:
        partial<double>(&decimal::remainder);
        break;
      default:
        partial<double>(&decimal::power);
        break;
    }
  }

  template <std::integral Whole>
  void on_integers(BinaryOp op) const {
    switch (op) {
      case BinaryOp::divide:
        partial<Whole>([](Whole a, Whole b) { return arithmetic::divide(a, b); });
        break;
      case BinaryOp::remainder:
        partial<Whole>([](Whole a, Whole b) { return arithmetic::remainder(a, b); });
        break;
      case BinaryOp::power:
        partial<Whole>([](Whole a, Whole b) { return arithmetic::power(a, b); });
        break;
      case BinaryOp::shift_right:
        total<Whole>([](Whole a, Whole b) { return a >> (arithmetic::bits(b) & shift_mask); });
        break;
      default:
        on_bits(op);
        break;
    }
  }

  /// The operators that give the same bits with a sign and without.
  void on_bits(BinaryOp op) const {
    switch (op) {
      case BinaryOp::add:
        total<Bits>(std::plus{});
        break;
      case BinaryOp::subtract:
        total<Bits>(std::minus{});
        break;
      case BinaryOp::multiply:
        total<Bits>(std::multiplies{});
        break;
      case BinaryOp::bit_and:
        total<Bits>(std::bit_and{});
        break;
      case BinaryOp::bit_or:
        total<Bits>(std::bit_or{});
        break;
      case BinaryOp::bit_xor:
        total<Bits>(std::bit_xor{});
        break;
      default:
        total<Bits>([](Bits a, Bits b) { return a << (b & shift_mask); });
        break;
    }
  }
};

}  // namespace

template <class Use>
void ExpressionCompiler::with_comparison(BinaryOp op, const Expr& expression, Use use) {
  Shape shape = shape_of(spec_[expression.operands[0]].type);
  Cells left = value(expression.operands[0]);
  Cells right = value(expression.operands[1]);
  if (op == BinaryOp::greater || op == BinaryOp::greater_equal) {
    std::swap(left, right);
    op = op == BinaryOp::greater ? BinaryOp::less : BinaryOp::less_equal;
  }
  with_relation(op, [&]<class Relation>(Relation) {
    if (shape.size() != 1 || shape.front() == CellKind::text) {
      const Comparands* both = code_.keep(Comparands{shape, left, right});
      use([both] { return Relation{}(both->order(), 0); });
      return;
    }
    with_number_type(shape.front(), [&]<class Number>(Number) {
      use([a = left[0], b = right[0]] { return Relation{}(a->as<Number>(), b->as<Number>()); });
    });
  });
}

void ExpressionCompiler::jump_when(bool truth, ExprId condition, Label target) {
  const Expr& expression = spec_[condition];
  if (expression.as<expr::Binary>() != nullptr) {
    jump_when(truth, expression, target);
  } else if (expression.as<expr::Unary>() != nullptr) {
    jump_when(!truth, expression.operands[0], target);
  } else {
    code_.jump_if(target, [cell = scalar(condition), truth] { return cell->as<bool>() == truth; });
  }
}

void ExpressionCompiler::jump_when(bool truth, const Expr& binary, Label target) {
  const BinaryOp op = binary.as<expr::Binary>()->op;
  if (!is_logical(op)) {
    with_comparison(truth ? op : opposite(op), binary,
                    [&](auto holds) { code_.jump_if(target, holds); });
    return;
  }
  // The truth of the left side that settles the matter.
  const bool decisive = op == BinaryOp::logical_or;
  const Label after = code_.label();
  jump_when(decisive, binary.operands[0], decisive == truth ? target : after);
  jump_when(truth, binary.operands[1], target);
  code_.bind(after);
}

Cells ExpressionCompiler::emit(const expr::Unary& unary, const Expr& expression, Request request) {
  const Cell* a = scalar(expression.operands[0]);
  Cell* into = destination(expression, request);
  if (expression.type.kind == TypeKind::boolean) {
    code_.compute(into, [a] { return !a->as<bool>(); });
  } else if (unary.op != UnaryOp::negate) {
    code_.compute(into, [a] { return ~a->as<Bits>(); });
  } else if (expression.type.is_real()) {
    code_.compute(into, [a] { return -a->as<double>(); });
  } else {
    code_.compute(into, [a] { return 0 - a->as<Bits>(); });
  }
  return {into};
}

bool ExpressionCompiler::chain(const Expr& binary, Cell* into) {
  const auto can_be_part = [](const Expr& part) {
    const auto* operation = part.as<expr::Binary>();
    return operation != nullptr && can_chain(operation->op, part.type);
  };
  const bool inner_comes_first = can_be_part(spec_[binary.operands[0]]);
  const Expr& inner = spec_[binary.operands[inner_comes_first ? 0 : 1]];
  if (!can_be_part(binary) || !can_be_part(inner)) {
    return false;
  }
  const Chain both{.inner = inner.as<expr::Binary>()->op,
                   .a = scalar(inner.operands[0]),
                   .b = scalar(inner.operands[1]),
                   .outer = binary.as<expr::Binary>()->op,
                   .c = scalar(binary.operands[inner_comes_first ? 1 : 0]),
                   .inner_comes_first = inner_comes_first};
  emit_chain(code_, both, binary.type, into, scope_.undefined);
  return true;
}

Cells ExpressionCompiler::emit(const expr::Binary& binary, const Expr& expression,
                               Request request) {
  Cell* into = destination(expression, request);
  if (is_logical(binary.op)) {
    const bool decisive = binary.op == BinaryOp::logical_or;
    const Label settled = code_.label();
    const Label done = code_.label();
    jump_when(decisive, expression.operands[0], settled);
    assign(expression.operands[1], into);
    code_.jump(done);
    code_.bind(settled);
    code_.compute(into, [decisive] { return decisive; });
    code_.bind(done);
    return {into};
  }
  if (is_comparison(binary.op)) {
    with_comparison(binary.op, expression, [&](auto holds) { code_.compute(into, holds); });
    return {into};
  }
  if (chain(expression, into)) {
    return {into};
  }
  const Arithmetic arithmetic{code_, scope_.undefined, scalar(expression.operands[0]),
                              scalar(expression.operands[1]), into};
  if (expression.type.is_fixed()) {
    arithmetic.on_decimals(binary.op);
  } else if (expression.type.is_real()) {
    arithmetic.on_floats(binary.op);
  } else if (expression.type.kind == TypeKind::signed_integer) {
    arithmetic.on_integers<std::int64_t>(binary.op);
  } else {
    arithmetic.on_integers<std::uint64_t>(binary.op);
  }
  return {into};
}

}  // namespace lola::eval
