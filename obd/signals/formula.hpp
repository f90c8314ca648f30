#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace obd {

/// Arithmetic without memory over a list of operands, in postfix order.
struct Formula {
  enum class Operation : std::uint8_t {
    constant,
    operand,
    // These take one value.
    negate,
    absolute,
    truncate,
    square_root,
    logarithm,
    logarithm10,
    logarithm1p,
    sine,
    cosine,
    tangent,
    // These take two.
    add,
    subtract,
    multiply,
    divide,
    shift_left,
    shift_right,
    least,
    most,
    /// The second value is the bit's number, 0 being the lowest.
    bit,
    /// Two's complement. The second value is the width in bits.
    with_sign,
  };

  struct Step {
    Operation operation{};
    /// The constant, or the operand's position.
    double number = 0;

    bool operator==(const Step&) const = default;
  };

  /// Well formed: they leave exactly one value.
  std::vector<Step> steps;

  /// Nothing if any step has no finite result, as after a division by zero.
  std::optional<double> evaluate(std::span<const double> operands) const;

  bool operator==(const Formula&) const = default;
};

}  // namespace obd
