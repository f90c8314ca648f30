#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include "core/base/period.hpp"
#include "core/lola/analysis/type.hpp"
#include "core/lola/syntax/ast.hpp"
#include "core/lola/syntax/diagnostic.hpp"
#include "core/lola/syntax/report.hpp"

/// The meaning of literals and of written types.
namespace lola {

using ValueOrFault = std::variant<Value, Diagnostic>;

/// A number, a string or a Bool whose type is still open. A whole number is an int64_t.
ValueOrFault read_literal(const ast::Expr& literal);

/// A literal, or a tuple of them, as a value of that type.
ValueOrFault read_constant(const ast::Expr& literal, const Type& type);

/// A whole number from read_literal() as a value of a numeric type. Other values stay as they are.
Value convert_literal(Value value, const Type& type);

/// Nothing unless the expression is a number without a point or a unit.
std::optional<std::int64_t> read_whole_number(const ast::Expr& expression);

/// A number with a unit of time or of frequency.
std::optional<base::Period> read_period(const ast::Expr& expression, Report& report);

std::optional<Type> read_type(const ast::Type& written, Report& report);

bool has_optional_part(const Type& type);

}  // namespace lola
