#include "core/lola/syntax/operators.hpp"

#include <algorithm>
#include <array>

namespace lola {
namespace {

struct Operator {
  BinaryOp op;
  std::string_view symbol;
  int precedence;
};

constexpr auto operators = std::to_array<Operator>({
    {BinaryOp::logical_or, "||", 1},  {BinaryOp::logical_or, "or", 1},
    {BinaryOp::logical_and, "&&", 2}, {BinaryOp::logical_and, "and", 2},
    {BinaryOp::bit_or, "|", 3},       {BinaryOp::bit_xor, "^", 4},
    {BinaryOp::bit_and, "&", 5},      {BinaryOp::equal, "==", 6},
    {BinaryOp::equal, "=", 6},        {BinaryOp::not_equal, "!=", 6},
    {BinaryOp::less, "<", 7},         {BinaryOp::less_equal, "<=", 7},
    {BinaryOp::greater, ">", 7},      {BinaryOp::greater_equal, ">=", 7},
    {BinaryOp::shift_left, "<<", 8},  {BinaryOp::shift_right, ">>", 8},
    {BinaryOp::add, "+", 9},          {BinaryOp::subtract, "-", 9},
    {BinaryOp::multiply, "*", 10},    {BinaryOp::divide, "/", 10},
    {BinaryOp::remainder, "%", 10},   {BinaryOp::power, "**", 11},
});

const Operator& describe(BinaryOp op) {
  return *std::ranges::find(operators, op, &Operator::op);
}

}  // namespace

std::string_view symbol(UnaryOp op) {
  if (op == UnaryOp::negate) {
    return "-";
  }
  return op == UnaryOp::logical_not ? "!" : "~";
}

std::string_view symbol(BinaryOp op) {
  return describe(op).symbol;
}

std::optional<BinaryOp> find_binary_op(std::string_view text) {
  const auto* found = std::ranges::find(operators, text, &Operator::symbol);
  return found == operators.end() ? std::nullopt : std::optional(found->op);
}

int precedence(BinaryOp op) {
  return describe(op).precedence;
}

}  // namespace lola
