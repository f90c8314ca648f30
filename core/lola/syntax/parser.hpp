#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/lola/syntax/ast.hpp"
#include "core/lola/syntax/report.hpp"

namespace lola {

/// The declarations that are well-formed. Each of the others is reported once and left out.
/// `source` is the number that the spans get.
ast::File parse(std::string_view text, std::uint32_t source, Report& report);

/// The text as a constant's value, if that is all it holds. The spans are nowhere.
std::optional<ast::Expr> parse_literal(std::string_view text);

}  // namespace lola
