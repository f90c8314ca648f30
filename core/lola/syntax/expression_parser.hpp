#pragma once

#include <vector>

#include "core/lola/syntax/ast.hpp"
#include "core/lola/syntax/token_cursor.hpp"

/// The parts of a declaration that nest. Each throws a SyntaxError at the first fault.
namespace lola {

ast::Expr parse_expression(TokenCursor& cursor);

/// A number, a string, `true`, `false` or a tuple of such.
ast::Expr parse_constant_value(TokenCursor& cursor);

/// Starts at the `@`.
ast::Pacing parse_pacing(TokenCursor& cursor);

ast::Type parse_type(TokenCursor& cursor);

/// Starts at the `(`.
std::vector<ast::Parameter> parse_parameters(TokenCursor& cursor);

/// How far ahead the token after a list of types or parameters stands, or 0 if there is no such
/// list. The list opens `ahead` tokens on and ends with `closing`.
std::size_t look_past_list(const TokenCursor& cursor, std::size_t ahead, std::string_view closing);

}  // namespace lola
