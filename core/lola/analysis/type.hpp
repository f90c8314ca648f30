#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/value.hpp"

namespace lola {

using base::Value;

enum class TypeKind {
  boolean,
  signed_integer,
  unsigned_integer,
  floating,
  signed_fixed,
  unsigned_fixed,
  string,
  bytes,
  tuple,
};

/// A value type.
struct Type {
  TypeKind kind = TypeKind::boolean;
  /// A number's width, which only the type system minds: arithmetic is 64-bit. Otherwise 0.
  int bits = 0;
  /// There may be no value: `a.hold()` before its default. A tuple's element can be optional too.
  bool optional = false;
  /// A tuple's elements: none for `()`, else two or more.
  std::vector<Type> elements;

  static Type boolean() { return {TypeKind::boolean}; }
  static Type int64() { return {TypeKind::signed_integer, 64}; }
  static Type float64() { return {TypeKind::floating, 64}; }
  static Type string() { return {TypeKind::string}; }

  bool is_integer() const {
    return kind == TypeKind::signed_integer || kind == TypeKind::unsigned_integer;
  }
  bool is_fixed() const {
    return kind == TypeKind::signed_fixed || kind == TypeKind::unsigned_fixed;
  }
  /// A float or a fixed-point number; a Value holds either as a double.
  bool is_real() const { return kind == TypeKind::floating || is_fixed(); }
  bool is_number() const { return is_integer() || is_real(); }

  bool operator==(const Type&) const = default;
};

/// As it is written in a specification: "Float64", "(Int8, Bool)", "UInt64?".
std::string to_string(const Type& type);

/// The built-in type of that name.
std::optional<Type> find_type(std::string_view name);
std::vector<std::string> type_names();

}  // namespace lola
