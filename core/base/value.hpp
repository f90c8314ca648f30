#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace base {

/// A value of any type, for literals and for passing values in and out of a monitor.
struct Value {
  /// An absent element of a tuple, as in `(a.hold(), 1)`.
  using None = std::monostate;
  using Tuple = std::vector<Value>;

  /// Floats and fixed-point numbers are doubles; String and Bytes are both strings.
  std::variant<None, bool, std::int64_t, std::uint64_t, double, std::string, Tuple> data;

  bool operator==(const Value&) const = default;
};

/// A number as a double, or a Bool as 0 or 1. Nothing for other values.
std::optional<double> to_double(const Value& value);

/// As it is written in a specification: `true`, `-3`, `2.0`, `"text"`, `(1, 2.5)`.
std::string to_string(const Value& value);

}  // namespace base
