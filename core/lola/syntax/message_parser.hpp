#pragma once

#include "core/lola/syntax/ast.hpp"
#include "core/lola/syntax/token_cursor.hpp"

namespace lola {

/// Whether an `f` that touches a string is next.
bool at_message(const TokenCursor& cursor);

/// Reads `f"at {speed:.1} km/h"`. Throws a SyntaxError at the first fault.
ast::Expr parse_message(TokenCursor& cursor);

}  // namespace lola
