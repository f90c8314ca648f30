#include "core/lola/syntax/message_parser.hpp"

#include <algorithm>
#include <cstdint>

#include "core/base/text.hpp"

namespace lola {
namespace {

constexpr std::string_view placeholder_hint =
    "write `{speed}`, or `{speed:.1}` to round it; give a formula a name, as an output; "
    "`{{` and `}}` stand for a brace";

/// The text between a string's quotes, and where it stands.
struct Pattern {
  std::string_view text;
  Span whole;

  Span span_of(std::string_view part) const {
    const auto begin = whole.begin + 1 + static_cast<std::uint32_t>(part.data() - text.data());
    return {whole.source, begin, begin + static_cast<std::uint32_t>(part.size())};
  }
};

bool is_one_word(std::string_view text) {
  const std::vector<Token> tokens = tokenize(text, Span::nowhere);
  return tokens.front().kind == TokenKind::word && tokens.front().text == text;
}

/// `braced` is "{name}" or "{name:.1}".
ast::Expr placeholder(std::string_view braced, const Pattern& pattern) {
  const std::string_view inside = braced.substr(1, braced.size() - 2);
  const std::string_view name = base::trim(inside.substr(0, inside.find(":.")));
  std::string_view format = inside.substr(std::min(inside.find(":."), inside.size()));
  const bool rounds = base::consume(format, ":.");
  const std::string_view places = base::take_digits(format);
  if (!is_one_word(name) || (rounds && places.size() != 1) || !(format.empty() || format == "f")) {
    fail(pattern.span_of(braced), "only a name can stand between these braces", placeholder_hint);
  }
  const Span span = pattern.span_of(name);
  return {.kind = ast::ExprKind::placeholder,
          .text = places,
          .span = pattern.span_of(braced),
          .operands = {{.text = name, .span = span, .name_span = span}},
          .height = 2};
}

/// Removes the next string or placeholder from `rest`.
ast::Expr take_piece(std::string_view& rest, const Pattern& pattern) {
  const bool is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
  const std::size_t brace = std::min(rest.find_first_of("{}"), rest.size());
  if (is_doubled || brace > 0) {
    const std::string_view words = rest.substr(0, is_doubled ? 1 : brace);
    rest.remove_prefix(is_doubled ? 2 : brace);
    return {.kind = ast::ExprKind::string, .text = words, .span = pattern.span_of(words)};
  }
  const std::size_t close = rest.find('}');
  if (close == 0 || close == std::string_view::npos) {
    fail(pattern.span_of(rest.substr(0, 1)), "this brace has no partner", placeholder_hint);
  }
  const std::string_view braced = rest.substr(0, close + 1);
  rest.remove_prefix(braced.size());
  return placeholder(braced, pattern);
}

}  // namespace

bool at_message(const TokenCursor& cursor) {
  return cursor.at("f") && cursor.peek(1).kind == TokenKind::string &&
         cursor.peek().span.end == cursor.peek(1).span.begin;
}

ast::Expr parse_message(TokenCursor& cursor) {
  const Span start = cursor.take().span;
  const Token& string = cursor.take();
  ast::Expr message{.kind = ast::ExprKind::message, .span = cursor.since(start), .height = 3};
  for (std::string_view rest = string.text; !rest.empty();) {
    message.operands.push_back(take_piece(rest, {string.text, string.span}));
  }
  return message;
}

}  // namespace lola
