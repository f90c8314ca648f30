#include "core/base/value.hpp"

#include <type_traits>

#include <fmt/core.h>

namespace base {
namespace {

std::string literal(Value::None) {
  return "None";
}

std::string literal(std::integral auto whole) {
  return fmt::format("{}", whole);
}

std::string literal(double real) {
  std::string text = fmt::format("{}", real);
  // Without a point it would be read as an integer. The `n` is that of "inf".
  if (text.find_first_of(".n") == std::string::npos) {
    text.insert(std::min(text.find('e'), text.size()), ".0");
  }
  return text;
}

std::string literal(const std::string& text) {
  return '"' + text + '"';
}

std::string literal(const Value::Tuple& tuple) {
  std::string elements;
  for (const Value& element : tuple) {
    elements += (elements.empty() ? "" : ", ") + to_string(element);
  }
  return "(" + elements + ")";
}

}  // namespace

std::optional<double> to_double(const Value& value) {
  return std::visit(
      []<class Held>(const Held& held) -> std::optional<double> {
        if constexpr (std::is_arithmetic_v<Held>) {
          return static_cast<double>(held);
        } else {
          return std::nullopt;
        }
      },
      value.data);
}

std::string to_string(const Value& value) {
  return std::visit([](const auto& held) { return literal(held); }, value.data);
}

}  // namespace base
