#pragma once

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

}  // namespace lola
