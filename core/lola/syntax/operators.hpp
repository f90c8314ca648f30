#pragma once

#include <optional>
#include <string_view>

namespace lola {

enum class UnaryOp { negate, logical_not, bit_not };

enum class BinaryOp {
  add,
  subtract,
  multiply,
  divide,
  remainder,
  power,
  logical_and,
  logical_or,
  bit_and,
  bit_or,
  bit_xor,
  shift_left,
  shift_right,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
};

std::string_view symbol(UnaryOp op);
std::string_view symbol(BinaryOp op);
std::optional<BinaryOp> find_binary_op(std::string_view text);

/// A higher one binds tighter. All are at least 1, and only `**` groups to the right.
int precedence(BinaryOp op);

/// `==`, `!=`, `<`, `<=`, `>` or `>=`.
constexpr bool is_comparison(BinaryOp op) {
  return op >= BinaryOp::equal;
}

}  // namespace lola
