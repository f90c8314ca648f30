#include "obd/signals/formula.hpp"

#include <algorithm>
#include <cmath>

namespace obd {
namespace {

using Operation = Formula::Operation;

double shifted_right(double value, double bits) {
  return std::floor(value / std::exp2(bits));
}

double of_one(Operation operation, double value) {
  switch (operation) {
    case Operation::negate:
      return -value;
    case Operation::absolute:
      return std::abs(value);
    case Operation::truncate:
      return std::trunc(value);
    case Operation::square_root:
      return std::sqrt(value);
    case Operation::logarithm:
      return std::log(value);
    case Operation::logarithm10:
      return std::log10(value);
    case Operation::logarithm1p:
      return std::log1p(value);
    case Operation::sine:
      return std::sin(value);
    case Operation::cosine:
      return std::cos(value);
    default:
      return std::tan(value);
  }
}

double of_two(Operation operation, double left, double right) {
  switch (operation) {
    case Operation::add:
      return left + right;
    case Operation::subtract:
      return left - right;
    case Operation::multiply:
      return left * right;
    case Operation::divide:
      return left / right;
    case Operation::shift_left:
      return left * std::exp2(right);
    case Operation::shift_right:
      return shifted_right(left, right);
    case Operation::least:
      return std::min(left, right);
    case Operation::most:
      return std::max(left, right);
    case Operation::bit:
      return std::abs(std::fmod(shifted_right(left, right), 2));
    default:
      return left >= std::exp2(right - 1) ? left - std::exp2(right) : left;
  }
}

}  // namespace

std::optional<double> Formula::evaluate(std::span<const double> operands) const {
  std::vector<double> stack;
  for (const auto& [operation, number] : steps) {
    if (operation == Operation::constant) {
      stack.push_back(number);
    } else if (operation == Operation::operand) {
      stack.push_back(operands[static_cast<std::size_t>(number)]);
    } else if (operation < Operation::add) {
      stack.back() = of_one(operation, stack.back());
    } else {
      const double right = stack.back();
      stack.pop_back();
      stack.back() = of_two(operation, stack.back(), right);
    }
    if (!std::isfinite(stack.back())) {
      return std::nullopt;
    }
  }
  return stack.back();
}

}  // namespace obd
