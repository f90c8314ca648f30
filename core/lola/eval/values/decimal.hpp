#pragma once

/// Arithmetic for the fixed-point types, in which 0.1 + 0.2 is 0.3. A double stands for the
/// shortest decimal that reads as it, so results of up to 15 digits are exact. There is no
/// infinity: dividing by zero gives NaN.
namespace lola::eval::decimal {

double add(double left, double right);
double subtract(double left, double right);
double multiply(double left, double right);
double divide(double left, double right);
double remainder(double left, double right);
double power(double base, double exponent);

}  // namespace lola::eval::decimal
