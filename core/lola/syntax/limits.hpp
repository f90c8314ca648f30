#pragma once

#include <cstddef>

/// Limits on a specification's text.
namespace lola::limits {

/// Of one source; room for some 50,000 streams with their comments.
inline constexpr std::size_t source_bytes = std::size_t{4} << 20U;
/// Of a name or a number, which messages and the names of helper streams repeat.
inline constexpr std::size_t word_bytes = 1000;
/// The levels of an expression or a type, where each bracket and each link of `a + b + c` is one.
/// Everything that walks an expression recurses, and this keeps it far from the stack's end.
inline constexpr std::size_t nesting = 1000;
/// Nobody reads more in one run, and each costs a search for near names.
inline constexpr std::size_t diagnostics = 100;

}  // namespace lola::limits
