#include "core/library/values.hpp"

#include <algorithm>
#include <type_traits>

namespace obdmon {

namespace {

using Imported = std::optional<base::Value>;

/// Converts a value for an input of one type.
struct Importer {
  const lola::Type& type;

  Imported operator()(std::monostate /*none*/) const { return std::nullopt; }
  Imported operator()(bool truth) const {
    return only_if(type.kind == lola::TypeKind::boolean, truth);
  }
  Imported operator()(double real) const { return only_if(type.is_real(), real); }

  Imported operator()(const std::string& text) const {
    return only_if(type.kind == lola::TypeKind::string || type.kind == lola::TypeKind::bytes, text);
  }

  Imported operator()(std::integral auto whole) const {
    if (type.kind == lola::TypeKind::signed_integer) {
      return only_if(std::in_range<std::int64_t>(whole), static_cast<std::int64_t>(whole));
    }
    if (type.kind == lola::TypeKind::unsigned_integer) {
      return only_if(std::in_range<std::uint64_t>(whole), static_cast<std::uint64_t>(whole));
    }
    return (*this)(static_cast<double>(whole));
  }

  Imported operator()(const Value::Tuple& tuple) const {
    if (type.kind != lola::TypeKind::tuple || tuple.size() != type.elements.size()) {
      return std::nullopt;
    }
    base::Value::Tuple elements;
    for (std::size_t position = 0; position < tuple.size(); ++position) {
      Imported element = imported(tuple[position], type.elements[position]);
      if (!element) {
        return std::nullopt;
      }
      elements.push_back(std::move(*element));
    }
    return base::Value{std::move(elements)};
  }

  static Imported only_if(bool fits, auto held) {
    return fits ? Imported(base::Value{std::move(held)}) : std::nullopt;
  }
};

}  // namespace

Value exported(const base::Value& value) {
  const auto convert = []<typename Held>(const Held& held) -> Value {
    if constexpr (std::is_same_v<Held, base::Value::Tuple>) {
      Value::Tuple elements(held.size());
      std::ranges::transform(held, elements.begin(), exported);
      return elements;
    } else {
      return held;
    }
  };
  return std::visit(convert, value.data);
}

std::optional<base::Value> imported(const Value& value, const lola::Type& type) {
  return std::visit(Importer{type}, value.data);
}

}  // namespace obdmon
