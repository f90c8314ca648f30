#include "core/lola/analysis/literals.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "core/base/nearest.hpp"
#include "core/base/text.hpp"
#include "core/lola/analysis/limits.hpp"

namespace lola {
namespace {

struct Number {
  /// With a minus sign, point and exponent.
  std::string_view digits;
  std::string_view unit;
};

Number split_number(std::string_view text) {
  if (text.starts_with('+')) {
    text.remove_prefix(1);
  }
  constexpr std::string_view decimal = "0123456789.";
  std::size_t end = text.find_first_not_of(decimal, 1);
  if (end < text.size() - 1 && text[end] == 'e' &&
      std::string_view("0123456789+-").find(text[end + 1]) != std::string_view::npos) {
    end = text.find_first_not_of(decimal, end + 2);
  }
  end = std::min(end, text.size());
  return {text.substr(0, end), text.substr(end)};
}

ValueOrFault read_number(const ast::Expr& literal) {
  const auto [digits, unit] = split_number(literal.text);
  if (base::kind_of_unit(unit)) {
    return Diagnostic{
        literal.span, "a value has no unit",
        "units belong in `for 30s`, `@1Hz` and `over: 5s`; `now` and `age()` count seconds"};
  }
  if (!unit.empty()) {
    return Diagnostic{literal.span, fmt::format("`{}` is not a number", literal.text),
                      "numbers are decimal, like `1000`, `0.5` or `1e9`"};
  }
  if (digits.find_first_of(".e") == std::string_view::npos) {
    if (const auto whole = base::parse_number<std::int64_t>(digits)) {
      return Value{*whole};
    }
  } else if (const auto real = base::parse_number<double>(digits)) {
    return Value{*real};
  }
  return Diagnostic{literal.span, "this number is out of range",
                    "a whole number must fit an Int64, and one with a point a Float64"};
}

bool fits(const Value& value, const Type& type) {
  if (const auto* whole = std::get_if<std::int64_t>(&value.data)) {
    return type.is_number() && (*whole >= 0 || type.kind != TypeKind::unsigned_integer);
  }
  if (std::holds_alternative<double>(value.data)) {
    return type.is_real();
  }
  return type.kind ==
         (std::holds_alternative<bool>(value.data) ? TypeKind::boolean : TypeKind::string);
}

std::size_t count_parts(const ast::Type& type) {
  std::size_t parts = 0;
  for (const ast::Type& element : type.elements) {
    parts += 1 + count_parts(element);
  }
  return parts;
}

std::optional<Type> read_named_type(const ast::Type& written, Report& report) {
  std::optional<Type> type = find_type(written.name);
  if (type) {
    type->optional = written.optional;
  } else {
    report.error(
        written.span, fmt::format("unknown type `{}`", written.name),
        base::did_you_mean(written.name, type_names(),
                           "use `Float64`, `Int64`, `UInt64`, `Bool`, `String` or a tuple"));
  }
  return type;
}

}  // namespace

ValueOrFault read_literal(const ast::Expr& literal) {
  if (literal.kind == ast::ExprKind::number) {
    return read_number(literal);
  }
  if (literal.kind == ast::ExprKind::boolean) {
    return Value{literal.text == "true"};
  }
  return Value{std::string(literal.text)};
}

ValueOrFault read_constant(const ast::Expr& literal, const Type& type) {
  const auto mismatch = [&] {
    return Diagnostic{literal.span, fmt::format("this is not a value of type {}", to_string(type)),
                      "change the value or the constant's type"};
  };
  if (type.optional || literal.operands.size() != type.elements.size()) {
    return mismatch();
  }
  if (literal.kind != ast::ExprKind::tuple) {
    ValueOrFault scalar = read_literal(literal);
    if (const Value* value = std::get_if<Value>(&scalar)) {
      return fits(*value, type) ? ValueOrFault(convert_literal(*value, type)) : mismatch();
    }
    return scalar;
  }
  Value::Tuple elements;
  for (std::size_t i = 0; i < type.elements.size(); ++i) {
    ValueOrFault element = read_constant(literal.operands[i], type.elements[i]);
    if (std::holds_alternative<Diagnostic>(element)) {
      return element;
    }
    elements.push_back(std::get<Value>(std::move(element)));
  }
  return Value{std::move(elements)};
}

Value convert_literal(Value value, const Type& type) {
  if (const auto* whole = std::get_if<std::int64_t>(&value.data)) {
    if (type.is_real()) {
      return {static_cast<double>(*whole)};
    }
    if (type.kind == TypeKind::unsigned_integer) {
      return {static_cast<std::uint64_t>(*whole)};
    }
  }
  return value;
}

std::optional<std::int64_t> read_whole_number(const ast::Expr& expression) {
  if (expression.kind != ast::ExprKind::number) {
    return std::nullopt;
  }
  const auto [digits, unit] = split_number(expression.text);
  return unit.empty() ? base::parse_number<std::int64_t>(digits) : std::nullopt;
}

std::optional<base::Period> read_period(const ast::Expr& expression, Report& report) {
  const Number number =
      expression.kind == ast::ExprKind::number ? split_number(expression.text) : Number{};
  if (!base::kind_of_unit(number.unit) ||
      (base::contains(number.digits, 'e') && !base::contains(number.digits, '.'))) {
    report.error(expression.span, "expected a duration or a frequency",
                 "write a number and a unit: ns, us, ms, s, min, h, d, w, a, mHz, Hz or kHz");
    return std::nullopt;
  }
  const std::optional<base::Period> period = base::make_period(number.digits, number.unit);
  if (!period) {
    report.error(expression.span, fmt::format("`{}` is out of range", expression.text),
                 "a period or a window lasts between a nanosecond and 292 years");
  }
  return period;
}

bool has_optional_part(const Type& type) {
  return type.optional || std::ranges::any_of(type.elements, has_optional_part);
}

std::optional<Type> read_type(const ast::Type& written, Report& report) {
  if (!written.name.empty()) {
    return read_named_type(written, report);
  }
  if (count_parts(written) > limits::tuple_values) {
    report.error(written.span,
                 fmt::format("this tuple holds more than {} values", limits::tuple_values),
                 "split it into several streams");
    return std::nullopt;
  }
  Type tuple{TypeKind::tuple};
  for (const ast::Type& element : written.elements) {
    if (std::optional<Type> type = read_type(element, report)) {
      tuple.elements.push_back(std::move(*type));
    }
  }
  return tuple.elements.size() == written.elements.size() ? std::optional(tuple) : std::nullopt;
}

}  // namespace lola
