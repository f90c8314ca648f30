#include "core/lola/syntax/token_cursor.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include <fmt/core.h>

#include "core/base/text.hpp"
#include "core/base/utf8.hpp"
#include "core/lola/syntax/limits.hpp"

namespace lola {
namespace {

constexpr auto reserved_words = std::to_array<std::string_view>(
    {"and",     "close", "else", "false",  "if",   "import", "include",
     "input",   "not",   "or",   "output", "self", "spawn",  "then",
     "trigger", "true",  "type", "unless", "when", "with"});

std::string describe(const Token& token) {
  if (token.kind == TokenKind::end) {
    return "the end of the file";
  }
  if (token.kind == TokenKind::string || token.kind == TokenKind::raw_string) {
    return "a string";
  }
  return fmt::format("`{}`", token.text);
}

std::string_view hint_for_stray(char32_t code) {
  switch (code) {
    case ';':
      return "declarations need no `;`; remove it";
    case '\'':
    case U'‘':
    case U'’':
    case U'“':
    case U'”':
    case U'„':
      return "text stands between plain double quotes: \"like this\"";
    case U'\u00A0':
      return "this is a non-breaking space; type an ordinary one";
    case U'−':
    case U'–':
      return "type a plain `-`";
    default:
      return "it has no meaning outside a string or a comment; remove it";
  }
}

/// Fails if the lexer could make nothing of the token.
void check_well_formed(const Token& token) {
  if (token.kind == TokenKind::unclosed_string) {
    fail(token.span, "this string is never closed", "end it with `\"`");
  }
  if (token.kind == TokenKind::unclosed_comment) {
    fail(token.span, "this comment is never closed", "end it with `*/`");
  }
  if (token.kind == TokenKind::overlong) {
    fail(token.span, fmt::format("this is longer than {} bytes", limits::word_bytes), "shorten it");
  }
  if (token.kind == TokenKind::stray_character) {
    const char32_t code = base::utf8::first_character(token.text).code;
    fail(token.span,
         fmt::format("unexpected character `{}` (U+{:04X})", token.text, std::uint32_t{code}),
         hint_for_stray(code));
  }
}

}  // namespace

bool is_reserved(std::string_view word) {
  return std::ranges::find(reserved_words, base::lower(word)) != reserved_words.end();
}

void fail(Span span, std::string cause, std::string_view hint) {
  throw SyntaxError{{span, std::move(cause), std::string(hint)}};
}

void fail_too_deep(Span span) {
  fail(span, fmt::format("this is nested more than {} levels deep", limits::nesting),
       "give a part of it a name, as an output of its own");
}

TokenCursor::Level::Level(TokenCursor& cursor) : cursor_(cursor) {
  if (cursor.depth_ == limits::nesting) {
    fail_too_deep(cursor.peek().span);
  }
  ++cursor.depth_;
}

const Token& TokenCursor::peek(std::size_t ahead) const {
  return tokens_[std::min(position_ + ahead, tokens_.size() - 1)];
}

const Token& TokenCursor::take() {
  const Token& token = peek();
  position_ += at_end() ? 0U : 1U;
  return token;
}

bool TokenCursor::accept(std::string_view spelling) {
  const bool found = at(spelling);
  position_ += found ? 1U : 0U;
  return found;
}

void TokenCursor::expect(std::string_view spelling, std::string_view hint) {
  if (!accept(spelling)) {
    fail_expecting(fmt::format("`{}`", spelling), hint);
  }
}

ast::Name TokenCursor::expect_word(std::string_view what, std::string_view hint) {
  if (peek().kind != TokenKind::word || (declaration_at(0) && peek(1).kind == TokenKind::word)) {
    fail_expecting(what, hint);
  }
  const Token& token = take();
  return {token.text, token.span};
}

bool TokenCursor::declaration_at(std::size_t ahead) const {
  const Token& token = peek(ahead);
  const bool named = peek(ahead + 1).kind == TokenKind::word;
  if (token.is("constant") || token.is("type")) {
    return named &&
           (peek(ahead + 2).is(":") || peek(ahead + 2).is(":=") || peek(ahead + 2).is("{"));
  }
  return token.is("trigger") || token.is("include") ||
         (named && (token.is("input") || token.is("output") || token.is("import")));
}

void TokenCursor::fail_expecting(std::string_view what, std::string_view hint) const {
  const Token& found = peek();
  check_well_formed(found);
  Span span = found.span;
  // What is missing belongs to the declaration that ends here, not to the next.
  if (position_ > 0 && (at_end() || declaration_at(0) || at("#"))) {
    span = tokens_[position_ - 1].span;
    span.begin = span.end;
  }
  fail(span, fmt::format("expected {}, found {}", what, describe(found)), hint);
}

}  // namespace lola
