#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "obd/signals/formula.hpp"

namespace obd::profiles {

/// The longest equations that people share add up a hundred cells.
inline constexpr std::size_t max_equation_steps = 1000;
inline constexpr std::size_t max_equation_depth = 128;

/// An equation in Torque's notation, such as `((Signed(K)*256)+L)/10`.
struct Equation {
  /// The position of a data byte, or the name of another row as `val{...}` gives it.
  using Operand = std::variant<std::size_t, std::string>;

  Formula formula;
  std::vector<Operand> operands;
};

/// Throws RowFault.
Equation parse_equation(std::string_view text);

}  // namespace obd::profiles
