#include "core/lola/eval/values/decimal.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string_view>

#include <fmt/format.h>

#include "core/base/wide.hpp"

namespace lola::eval::decimal {
namespace {

/// A double has at most 17 digits, and Wide holds 38.
constexpr int widest_shift = 20;

/// digits × 10^exponent
struct Decimal {
  base::Wide digits = 0;
  int exponent = 0;

  void lower_exponent(int to) {
    for (; exponent > to; --exponent) {
      digits *= 10;
    }
  }
};

Decimal to_decimal(double finite) {
  std::array<char, 32> buffer{};
  const char* end =
      std::to_chars(buffer.begin(), buffer.end(), std::abs(finite), std::chars_format::scientific)
          .ptr;
  const std::string_view text(buffer.data(), end);
  const std::size_t mark = text.find('e');
  Decimal number;
  std::from_chars(&text[mark + (text[mark + 1] == '+' ? 2 : 1)], end, number.exponent);
  ++number.exponent;
  for (const char digit : text.substr(0, mark)) {
    if (digit != '.') {
      number.digits = number.digits * 10 + (digit - '0');
      --number.exponent;
    }
  }
  if (finite < 0) {
    number.digits = -number.digits;
  }
  return number;
}

/// `estimate` is kept where the number is out of a double's range.
double to_double(Decimal number, double estimate) {
  std::array<char, 64> buffer{};
  const char* end =
      fmt::format_to(buffer.data(), "{}e{}", base::formattable(number.digits), number.exponent);
  std::from_chars(buffer.data(), end, estimate);
  return estimate;
}

/// Refines the binary `estimate` by combining the digits at one exponent, if they fit.
template <class Combine>
double aligned(double left, double right, double estimate, Combine combine) {
  if (!std::isfinite(left) || !std::isfinite(right) || std::isnan(estimate)) {
    return estimate;
  }
  Decimal first = to_decimal(left);
  Decimal second = to_decimal(right);
  if (std::abs(first.exponent - second.exponent) > widest_shift) {
    return estimate;
  }
  const int exponent = std::min(first.exponent, second.exponent);
  first.lower_exponent(exponent);
  second.lower_exponent(exponent);
  return to_double({combine(first.digits, second.digits), exponent}, estimate);
}

}  // namespace

double add(double left, double right) {
  return aligned(left, right, left + right, [](base::Wide a, base::Wide b) { return a + b; });
}

double subtract(double left, double right) {
  return add(left, -right);
}

double remainder(double left, double right) {
  return aligned(left, right, std::fmod(left, right),
                 [](base::Wide a, base::Wide b) { return a % b; });
}

double multiply(double left, double right) {
  const double estimate = left * right;
  if (!std::isfinite(estimate)) {
    return estimate;
  }
  const Decimal first = to_decimal(left);
  const Decimal second = to_decimal(right);
  return to_double({first.digits * second.digits, first.exponent + second.exponent}, estimate);
}

double divide(double left, double right) {
  if (right == 0) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  const double estimate = left / right;
  if (!std::isnormal(estimate)) {
    return estimate;
  }
  // With 37 digits over at most 17, the quotient has more than a double keeps.
  constexpr base::Wide enough = base::Wide{1'000'000'000'000'000'000} * 1'000'000'000'000'000'000;
  Decimal dividend = to_decimal(left);
  while (dividend.digits > -enough && dividend.digits < enough) {
    dividend.lower_exponent(dividend.exponent - 1);
  }
  const Decimal divisor = to_decimal(right);
  return to_double({dividend.digits / divisor.digits, dividend.exponent - divisor.exponent},
                   estimate);
}

double power(double base, double exponent) {
  if (base == 0 && exponent < 0) {
    return divide(1, base);
  }
  double result = std::pow(base, exponent);
  std::array<char, 32> buffer{};
  const char* end = std::to_chars(buffer.begin(), buffer.end(), result, std::chars_format::general,
                                  std::numeric_limits<double>::digits10)
                        .ptr;
  std::from_chars(buffer.data(), end, result);
  return result;
}

}  // namespace lola::eval::decimal
