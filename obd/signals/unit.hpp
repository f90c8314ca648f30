#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace obd {

/// Kept as four steps, not one slope, so that 212 °F is exactly 100 °C.
struct Conversion {
  double add_before = 0;
  double multiply = 1;
  double divide = 1;
  double add_after = 0;

  double operator()(double value) const {
    return (value + add_before) * multiply / divide + add_after;
  }
  bool operator==(const Conversion&) const = default;
};

/// A unit of measure, known by its usual symbol. The default is a plain number.
class Unit {
 public:
  Unit() = default;
  /// Takes any spelling that find_unit() knows. Other text makes a unit that converts only to
  /// itself, as a user's own signal may need.
  explicit Unit(std::string_view spelling);

  /// "km/h", "°C"; empty for a plain number.
  const std::string& symbol() const { return symbol_; }
  bool operator==(const Unit&) const = default;

 private:
  std::string symbol_;
};

/// Knows the spellings of specs and of apps' logs in any letter case: "mph", "°F", "degF", "℉",
/// "g/sec", "inHg", "км/ч". The empty text is the plain number.
std::optional<Unit> find_unit(std::string_view spelling);

/// Nothing if the two measure different things.
std::optional<Conversion> conversion(const Unit& from, const Unit& to);

/// The symbols that `unit` converts to, its own included, for an error message.
std::vector<std::string> convertible_symbols(const Unit& unit);

}  // namespace obd
