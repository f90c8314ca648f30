#include "core/lola/eval/values/shape.hpp"

#include <string>
#include <variant>

namespace lola::eval {
namespace {

/// The alternative, which is made the current one if it is not.
template <class Held>
Held& hold(Value& value) {
  Held* held = std::get_if<Held>(&value.data);
  return held != nullptr ? *held : value.data.emplace<Held>();
}

void read_scalar(const Type& type, const Cell& cell, Value& value) {
  const CellKind kind = kind_of(type);
  if (type.kind == TypeKind::boolean) {
    value.data = cell.as<bool>();
  } else if (kind == CellKind::text) {
    hold<std::string>(value) = cell.text();
  } else {
    with_number_type(kind, [&]<class Number>(Number) { value.data = cell.as<Number>(); });
  }
}

void write_scalar(const Type& type, const Value& value, Cell& cell) {
  const CellKind kind = kind_of(type);
  if (type.kind == TypeKind::boolean) {
    cell.slot = Slot::of(std::get<bool>(value.data));
  } else if (kind == CellKind::text) {
    cell.owned_text() = std::get<std::string>(value.data);
  } else {
    with_number_type(
        kind, [&]<class Number>(Number) { cell.slot = Slot::of(std::get<Number>(value.data)); });
  }
}

}  // namespace

CellKind kind_of(const Type& type) {
  if (type.is_real()) {
    return CellKind::real;
  }
  if (type.kind == TypeKind::string || type.kind == TypeKind::bytes) {
    return CellKind::text;
  }
  return type.kind == TypeKind::signed_integer ? CellKind::signed_integer
                                               : CellKind::unsigned_integer;
}

Shape shape_when_present(const Type& type) {
  if (type.kind != TypeKind::tuple) {
    return {kind_of(type)};
  }
  Shape shape;
  for (const Type& element : type.elements) {
    const Shape cells = shape_of(element);
    shape.insert(shape.end(), cells.begin(), cells.end());
  }
  return shape;
}

Shape shape_of(const Type& type) {
  Shape shape = shape_when_present(type);
  if (type.optional) {
    shape.insert(shape.begin(), CellKind::unsigned_integer);
  }
  return shape;
}

const Cell* read_value(const Type& type, const Cell* cells, Value& value) {
  // An absent value's cells are blank, and are read only to get past them.
  const bool absent = type.optional && !(cells++)->as<bool>();
  if (type.kind == TypeKind::tuple) {
    auto& tuple = hold<Value::Tuple>(value);
    tuple.resize(type.elements.size());
    for (std::size_t i = 0; i < tuple.size(); ++i) {
      cells = read_value(type.elements[i], cells, tuple[i]);
    }
  } else {
    read_scalar(type, *cells++, value);
  }
  if (absent) {
    value.data = Value::None{};
  }
  return cells;
}

Cell* write_value(const Type& type, const Value& value, Cell* cells) {
  if (type.optional) {
    const bool present = !std::holds_alternative<Value::None>(value.data);
    (cells++)->slot = Slot::of(present);
    if (!present) {
      return cells + shape_when_present(type).size();
    }
  }
  if (type.kind != TypeKind::tuple) {
    write_scalar(type, value, *cells);
    return cells + 1;
  }
  const auto& tuple = std::get<Value::Tuple>(value.data);
  for (std::size_t i = 0; i < type.elements.size(); ++i) {
    cells = write_value(type.elements[i], tuple.at(i), cells);
  }
  return cells;
}

std::weak_ordering compare(CellKind kind, const Cell& left, const Cell& right) {
  if (kind == CellKind::text) {
    return left.text() <=> right.text();
  }
  return with_number_type(kind, [&]<class Number>(Number) {
    if (left.as<Number>() == right.as<Number>()) {
      return std::weak_ordering::equivalent;
    }
    return left.as<Number>() < right.as<Number>() ? std::weak_ordering::less
                                                  : std::weak_ordering::greater;
  });
}

}  // namespace lola::eval
