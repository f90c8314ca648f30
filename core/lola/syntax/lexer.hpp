#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/lola/syntax/source.hpp"

namespace lola {

enum class TokenKind {
  /// A name or a keyword.
  word,
  symbol,
  /// With the unit that follows it, if any.
  number,
  string,
  raw_string,
  unclosed_string,
  unclosed_comment,
  stray_character,
  /// A word or a number past the limit.
  overlong,
  end,
};

struct Token {
  TokenKind kind = TokenKind::end;
  /// A string's text is what stands between its quotes; that of `≥` is `>=`.
  std::string_view text;
  Span span;

  /// Whether it is that word or symbol.
  bool is(std::string_view spelling) const {
    return (kind == TokenKind::word || kind == TokenKind::symbol) && text == spelling;
  }
};

/// Splits valid UTF-8 into tokens that point into it. The last one is TokenKind::end.
std::vector<Token> tokenize(std::string_view text, std::uint32_t source);

}  // namespace lola
