#pragma once

#include <compare>
#include <cstddef>
#include <vector>

#include "core/lola/analysis/type.hpp"
#include "core/lola/eval/values/cell.hpp"

/// How values of each type lie in cells.
namespace lola::eval {

/// A Bool is the unsigned 0 or 1. No cell ever holds a NaN.
enum class CellKind { unsigned_integer, signed_integer, real, text };

/// The cells of a value. A tuple's are those of its elements; an optional value's begin with a Bool
/// that says whether it is there.
using Shape = std::vector<CellKind>;

Shape shape_of(const Type& type);
/// Without the Bool of an optional type.
Shape shape_when_present(const Type& type);
/// Of a type that is no tuple.
CellKind kind_of(const Type& type);

/// Both return the cell after the value. Reading reuses what `value` has allocated, and writing
/// needs cells that own their texts.
const Cell* read_value(const Type& type, const Cell* cells, Value& value);
Cell* write_value(const Type& type, const Value& value, Cell* cells);

std::weak_ordering compare(CellKind kind, const Cell& left, const Cell& right);

/// `to` owns its text.
inline void store(CellKind kind, const Cell& from, Cell& to) {
  if (kind == CellKind::text) {
    to.owned_text() = from.text();
  } else {
    to.slot = from.slot;
  }
}

inline void store(const Shape& shape, const Cell* from, Cell* to) {
  for (std::size_t i = 0; i < shape.size(); ++i) {
    store(shape[i], from[i], to[i]);
  }
}

inline double to_real(CellKind kind, const Cell& number) {
  switch (kind) {
    case CellKind::unsigned_integer:
      return static_cast<double>(number.as<std::uint64_t>());
    case CellKind::signed_integer:
      return static_cast<double>(number.as<std::int64_t>());
    default:
      return number.as<double>();
  }
}

/// Calls `action` with a zero of the C++ type that holds such a number.
template <class Action>
auto with_number_type(CellKind kind, Action action) {
  switch (kind) {
    case CellKind::signed_integer:
      return action(std::int64_t{});
    case CellKind::real:
      return action(double{});
    default:
      return action(std::uint64_t{});
  }
}

}  // namespace lola::eval
