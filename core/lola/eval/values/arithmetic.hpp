#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>

/// RTLola's arithmetic. Integers have 64 bits and wrap. An undefined result is a NaN or nothing.
namespace lola::eval::arithmetic {

constexpr std::uint64_t bits(std::integral auto whole) {
  return static_cast<std::uint64_t>(whole);
}

template <class Number>
Number add(Number left, Number right) {
  if constexpr (std::integral<Number>) {
    return static_cast<Number>(bits(left) + bits(right));
  } else {
    return left + right;
  }
}

/// Dividing the least integer by -1 is the one quotient that overflows, and a processor traps it.
template <std::integral Whole>
constexpr bool is_minus_one(Whole divisor) {
  return std::signed_integral<Whole> && divisor == static_cast<Whole>(-1);
}

template <std::integral Whole>
std::optional<Whole> divide(Whole left, Whole right) {
  if (right == 0) {
    return std::nullopt;
  }
  return is_minus_one(right) ? static_cast<Whole>(0 - bits(left)) : left / right;
}

template <std::integral Whole>
std::optional<Whole> remainder(Whole left, Whole right) {
  if (right == 0) {
    return std::nullopt;
  }
  return is_minus_one(right) ? 0 : left % right;
}

/// With a negative exponent it is a quotient, and truncated like one.
template <std::integral Whole>
std::optional<Whole> power(Whole base, Whole exponent) {
  if constexpr (std::signed_integral<Whole>) {
    if (exponent < 0 && base != 1 && base != -1) {
      return divide<Whole>(0, base);
    }
  }
  std::uint64_t result = 1;
  std::uint64_t square = bits(base);
  for (std::uint64_t rest = bits(exponent); rest != 0; rest >>= 1U) {
    if ((rest & 1U) != 0) {
      result *= square;
    }
    square *= square;
  }
  return static_cast<Whole>(result);
}

/// Toward zero, and no further than the type goes.
template <std::integral Whole>
Whole truncate(double real) {
  using Range = std::numeric_limits<Whole>;
  if (real <= static_cast<double>(Range::min())) {
    return Range::min();
  }
  return real >= static_cast<double>(Range::max()) ? Range::max() : static_cast<Whole>(real);
}

/// Halves go away from zero.
inline double round(double real, double places) {
  const double scale = std::pow(10.0, places);
  const double scaled = real * scale;
  return std::isfinite(scaled) ? std::round(scaled) / scale : real;
}

}  // namespace lola::eval::arithmetic
