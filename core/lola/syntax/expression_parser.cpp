#include "core/lola/syntax/expression_parser.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "core/base/text.hpp"
#include "core/lola/syntax/limits.hpp"
#include "core/lola/syntax/message_parser.hpp"

namespace lola {
namespace {

using ast::Expr;
using ast::ExprKind;

constexpr std::string_view conditional_hint = "write `if condition then a else b`";
constexpr std::string_view pacing_hint = "a pacing is like `@1Hz`, `@speed` or `@(speed && rpm)`";

void adopt(Expr& parent, Expr&& operand) {
  parent.height = std::max(parent.height, operand.height + 1);
  if (parent.height > limits::nesting) {
    fail_too_deep(operand.span);
  }
  parent.operands.push_back(std::move(operand));
}

/// Makes the expression the first operand of a new one, which takes its place.
void wrap(Expr& expression, ExprKind kind) {
  Expr parent{.kind = kind, .span = expression.span};
  adopt(parent, std::move(expression));
  expression = std::move(parent);
}

/// A sign belongs to the number only if it touches it: `-1` is a literal and `- 1` a negation.
bool at_signed_number(const TokenCursor& cursor) {
  return (cursor.at("-") || cursor.at("+")) && cursor.peek(1).kind == TokenKind::number &&
         cursor.peek().span.end == cursor.peek(1).span.begin;
}

std::optional<Expr> accept_literal(TokenCursor& cursor) {
  const Token& first = cursor.peek();
  Expr literal{.text = first.text, .span = first.span};
  if (at_signed_number(cursor)) {
    cursor.take();
    literal.kind = ExprKind::number;
    literal.span = first.span.to(cursor.peek().span);
    literal.text = {first.text.begin(), cursor.peek().text.end()};
  } else if (first.kind == TokenKind::number) {
    literal.kind = ExprKind::number;
  } else if (first.kind == TokenKind::string || first.kind == TokenKind::raw_string) {
    literal.kind = ExprKind::string;
  } else if (first.is("true") || first.is("false")) {
    literal.kind = ExprKind::boolean;
  } else {
    return std::nullopt;
  }
  cursor.take();
  return literal;
}

/// Whether a word that could be a name is next, rather than the start of a later part.
bool at_name(const TokenCursor& cursor) {
  const Token& token = cursor.peek();
  const bool lower_case =
      token.text.find_first_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == std::string::npos;
  const bool keyword = is_reserved(token.text) && lower_case && !token.is("self");
  return token.kind == TokenKind::word && !keyword && !cursor.declaration_at(0);
}

Expr take_name(TokenCursor& cursor) {
  const Token& token = cursor.take();
  return {.kind = ExprKind::name, .text = token.text, .span = token.span, .name_span = token.span};
}

/// `name(` or `name<types>(`, seen from after the name. `a < b` is neither.
bool at_arguments(const TokenCursor& cursor) {
  const std::size_t ahead = cursor.at("<") ? look_past_list(cursor, 0, ">") : 0;
  return cursor.peek(ahead).is("(");
}

Expr parse_argument(TokenCursor& cursor) {
  std::string_view label;
  if (cursor.peek().kind == TokenKind::word && cursor.peek(1).is(":")) {
    label = cursor.take().text;
    cursor.take();
  }
  const std::size_t arrow = cursor.at("(") ? look_past_list(cursor, 0, ")") : 1;
  Expr argument{.kind = ExprKind::lambda, .span = cursor.peek().span};
  if (arrow == 0 || !cursor.peek(arrow).is("=>")) {
    argument = parse_expression(cursor);
  } else {
    if (cursor.at("(")) {
      argument.parameters = parse_parameters(cursor);
    } else {
      argument.parameters.push_back({cursor.expect_word("a parameter", "write `k => k > 0`")});
    }
    cursor.take();
    adopt(argument, parse_expression(cursor));
    argument.span = cursor.since(argument.span);
  }
  argument.label = label;
  return argument;
}

void parse_arguments(TokenCursor& cursor, Expr& call) {
  if (cursor.accept("<")) {
    do {
      call.types.push_back(parse_type(cursor));
    } while (cursor.accept(","));
    cursor.expect(">", "write the types as in `cast<Int64, Float64>(a)`");
  }
  cursor.expect("(", "a method needs its brackets, as in `speed.hold(or: 0.0)`");
  if (!cursor.at(")")) {
    do {
      adopt(call, parse_argument(cursor));
    } while (cursor.accept(","));
  }
  cursor.expect(")", "part the arguments with `,` and close the bracket");
}

Expr parse_conditional(TokenCursor& cursor) {
  Expr conditional{.kind = ExprKind::conditional, .span = cursor.take().span};
  adopt(conditional, parse_expression(cursor));
  cursor.expect("then", conditional_hint);
  adopt(conditional, parse_expression(cursor));
  cursor.expect("else", conditional_hint);
  adopt(conditional, parse_expression(cursor));
  return conditional;
}

/// `(a)` or `(a, b)`.
Expr parse_brackets(TokenCursor& cursor, Expr (*parse_element)(TokenCursor&)) {
  Expr brackets{.span = cursor.take().span};
  do {
    adopt(brackets, parse_element(cursor));
  } while (cursor.accept(","));
  cursor.expect(")", "close the bracket");
  brackets.kind = brackets.operands.size() == 1 ? ExprKind::parenthesized : ExprKind::tuple;
  brackets.span = cursor.since(brackets.span);
  return brackets;
}

Expr parse_primary(TokenCursor& cursor) {
  if (std::optional<Expr> literal = accept_literal(cursor)) {
    return std::move(*literal);
  }
  if (cursor.at("if")) {
    return parse_conditional(cursor);
  }
  if (cursor.at("(")) {
    return parse_brackets(cursor, parse_expression);
  }
  if (at_message(cursor) && !cursor.expects_message) {
    return parse_message(cursor);
  }
  if (!at_name(cursor)) {
    cursor.fail_expecting("an expression",
                          "a name, a number such as `0.5` or a `(` can stand here");
  }
  Expr name = take_name(cursor);
  if (at_arguments(cursor)) {
    name.kind = ExprKind::call;
    parse_arguments(cursor, name);
  }
  return name;
}

/// What follows a dot.
void parse_member(TokenCursor& cursor, Expr& receiver) {
  if (cursor.peek().kind == TokenKind::number) {
    wrap(receiver, ExprKind::projection);
    receiver.text = cursor.take().text;
    return;
  }
  const ast::Name name =
      cursor.expect_word("a method or a position", "write `speed.hold(or: 0.0)` or `pair.0`");
  wrap(receiver, ExprKind::method);
  receiver.text = name.text;
  receiver.name_span = name.span;
  parse_arguments(cursor, receiver);
}

Expr parse_postfix(TokenCursor& cursor) {
  Expr expression = parse_primary(cursor);
  while (true) {
    expression.span = cursor.since(expression.span);
    if (cursor.accept(".")) {
      parse_member(cursor, expression);
    } else if (cursor.accept("[")) {
      wrap(expression, ExprKind::index);
      adopt(expression, parse_expression(cursor));
      cursor.expect("]", "write `speed[-1].defaults(to: 0.0)`");
    } else {
      return expression;
    }
  }
}

Expr parse_unary(TokenCursor& cursor) {
  while (cursor.at("+") && !at_signed_number(cursor)) {
    cursor.take();
  }
  Expr unary{.kind = ExprKind::unary, .span = cursor.peek().span};
  if (cursor.accept("!") || cursor.accept("not")) {
    unary.unary_op = UnaryOp::logical_not;
  } else if (cursor.accept("~")) {
    unary.unary_op = UnaryOp::bit_not;
  } else if (at_signed_number(cursor) || !cursor.accept("-")) {
    return parse_postfix(cursor);
  }
  const TokenCursor::Level level(cursor);
  adopt(unary, parse_unary(cursor));
  unary.span = cursor.since(unary.span);
  return unary;
}

std::optional<BinaryOp> peek_binary_op(const TokenCursor& cursor) {
  const Token& token = cursor.peek();
  const bool may_be_operator = token.kind == TokenKind::symbol || token.kind == TokenKind::word;
  return may_be_operator ? find_binary_op(token.text) : std::nullopt;
}

Expr parse_binary(TokenCursor& cursor, int weakest);

/// Takes the operators after `left` that bind at least as tightly as `weakest`.
void extend_binary(TokenCursor& cursor, Expr& left, int weakest) {
  for (auto op = peek_binary_op(cursor); op && precedence(*op) >= weakest;
       op = peek_binary_op(cursor)) {
    // The reference lets spaces stand inside `==`.
    if (cursor.take().is("=")) {
      cursor.accept("=");
    }
    wrap(left, ExprKind::binary);
    left.binary_op = *op;
    adopt(left, parse_binary(cursor, precedence(*op) + (*op == BinaryOp::power ? 0 : 1)));
    left.span = cursor.since(left.span);
  }
}

Expr parse_binary(TokenCursor& cursor, int weakest) {
  const TokenCursor::Level level(cursor);
  Expr left = parse_unary(cursor);
  extend_binary(cursor, left, weakest);
  return left;
}

/// The unit that a word such as "seconds" means; empty if there is none.
std::string_view unit_meant_by(std::string_view word) {
  constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"ms", "ms|millis|millisecond|milliseconds"},
      {"s", "s|sec|secs|second|seconds"},
      {"min", "m|min|mins|minute|minutes"},
      {"h", "h|hr|hrs|hour|hours"},
      {"d", "d|day|days"},
  });
  const auto* found = std::ranges::find_if(spellings, [&](const auto& entry) {
    return base::is_among(base::lower(word), entry.second);
  });
  return found == spellings.end() ? "" : found->first;
}

/// A number with its unit, or the name of a constant.
Expr parse_duration(TokenCursor& cursor) {
  if (at_name(cursor)) {
    return take_name(cursor);
  }
  if (cursor.peek().kind != TokenKind::number) {
    cursor.fail_expecting("a duration", "write `for 30s`, or name a constant that counts seconds");
  }
  const Expr duration = *accept_literal(cursor);
  const std::string_view digits =
      duration.text.substr(0, duration.text.find_first_not_of("0123456789."));
  const std::string_view touching = duration.text.substr(digits.size());
  const std::string_view written = touching.empty() ? cursor.peek().text : touching;
  const std::string_view unit = unit_meant_by(written);
  if (touching.empty() || (!unit.empty() && unit != touching)) {
    fail(duration.span, "a duration is a number with its unit right after it",
         fmt::format("write `for {}{}`", digits, unit.empty() ? "s" : unit));
  }
  return duration;
}

Expr parse_lasting(TokenCursor& cursor) {
  Expr expression = parse_binary(cursor, 1);
  if (!cursor.accept("for")) {
    return expression;
  }
  wrap(expression, ExprKind::lasting);
  adopt(expression, parse_duration(cursor));
  expression.span = cursor.since(expression.span);
  extend_binary(cursor, expression, 1);
  if (cursor.at("for")) {
    fail(cursor.peek().span, "it is not clear what this second `for` applies to",
         "use brackets, as in `(a > 1 for 5s) && (b > 1 for 10s)`");
  }
  return expression;
}

Expr parse_until(TokenCursor& cursor) {
  Expr expression = parse_lasting(cursor);
  if (cursor.accept("until")) {
    wrap(expression, ExprKind::until);
    adopt(expression, parse_lasting(cursor));
    expression.span = cursor.since(expression.span);
  }
  return expression;
}

/// `&&` and `||` bind alike here, and group to the right: `a && b || c` is `a && (b || c)`.
Expr parse_event_condition(TokenCursor& cursor) {
  const TokenCursor::Level level(cursor);
  if (cursor.at("true")) {
    return *accept_literal(cursor);
  }
  Expr condition;
  if (cursor.accept("(")) {
    condition = parse_event_condition(cursor);
    cursor.expect(")", pacing_hint);
  } else if (at_name(cursor)) {
    condition = take_name(cursor);
  } else {
    cursor.fail_expecting("an input or a frequency", pacing_hint);
  }
  const std::optional<BinaryOp> op = peek_binary_op(cursor);
  const bool conjunction = op == BinaryOp::logical_and || op == BinaryOp::bit_and;
  if (conjunction || op == BinaryOp::logical_or || op == BinaryOp::bit_or) {
    cursor.take();
    wrap(condition, ExprKind::binary);
    condition.binary_op = conjunction ? BinaryOp::logical_and : BinaryOp::logical_or;
    adopt(condition, parse_event_condition(cursor));
  }
  return condition;
}

bool period_at(const TokenCursor& cursor, std::size_t ahead) {
  const Token& token = cursor.peek(ahead);
  const bool clock = (token.is("Global") || token.is("Local")) && cursor.peek(ahead + 1).is("(");
  return clock || token.kind == TokenKind::number || token.is("+") || token.is("-");
}

void parse_period(TokenCursor& cursor, ast::Pacing& pacing) {
  if (cursor.peek().kind == TokenKind::word) {
    pacing.clock = cursor.take().is("Global") ? ast::Clock::global : ast::Clock::local;
    cursor.take();
  }
  if (cursor.peek().kind != TokenKind::number && !at_signed_number(cursor)) {
    cursor.fail_expecting("a frequency or a period", "write `@1Hz` or `@Global(500ms)`");
  }
  pacing.condition = *accept_literal(cursor);
  if (pacing.clock != ast::Clock::unstated) {
    cursor.expect(")", "write the unit right after the number, as in `@Global(1Hz)`");
  }
}

}  // namespace

Expr parse_expression(TokenCursor& cursor) {
  Expr expression = parse_until(cursor);
  if (cursor.accept("->") || cursor.accept("implies")) {
    const TokenCursor::Level level(cursor);
    wrap(expression, ExprKind::implication);
    adopt(expression, parse_expression(cursor));
    expression.span = cursor.since(expression.span);
  }
  return expression;
}

Expr parse_constant_value(TokenCursor& cursor) {
  constexpr std::string_view hint = "a constant is a number, a string, a Bool or a tuple of them";
  const TokenCursor::Level level(cursor);
  if (std::optional<Expr> literal = accept_literal(cursor)) {
    return std::move(*literal);
  }
  if (!cursor.at("(")) {
    cursor.fail_expecting("a literal", hint);
  }
  Expr tuple = parse_brackets(cursor, parse_constant_value);
  if (tuple.kind != ExprKind::tuple) {
    fail(tuple.span, "a constant's value stands without brackets", hint);
  }
  return tuple;
}

ast::Pacing parse_pacing(TokenCursor& cursor) {
  ast::Pacing pacing{.span = cursor.take().span};
  if (period_at(cursor, 0)) {
    parse_period(cursor, pacing);
  } else if (cursor.at("(") && period_at(cursor, 1)) {
    cursor.take();
    parse_period(cursor, pacing);
    cursor.expect(")", pacing_hint);
  } else {
    pacing.condition = parse_event_condition(cursor);
  }
  pacing.span = cursor.since(pacing.span);
  return pacing;
}

ast::Type parse_type(TokenCursor& cursor) {
  const TokenCursor::Level level(cursor);
  ast::Type type{.span = cursor.peek().span};
  if (cursor.accept("(")) {
    if (!cursor.at(")")) {
      do {
        type.elements.push_back(parse_type(cursor));
      } while (cursor.accept(","));
    }
    cursor.expect(")", "a tuple type is like `(Float64, Bool)`");
  } else {
    type.name = cursor.expect_word("a type", "such as `Float64`, `Int64` or `Bool`").text;
    type.optional = cursor.accept("?");
  }
  type.span = cursor.since(type.span);
  return type;
}

std::vector<ast::Parameter> parse_parameters(TokenCursor& cursor) {
  constexpr std::string_view hint = "parameters are like `(id, gear: UInt8)`";
  std::vector<ast::Parameter> parameters;
  cursor.take();
  if (!cursor.at(")")) {
    do {
      parameters.push_back({cursor.expect_word("a parameter", hint)});
      if (cursor.accept(":")) {
        parameters.back().type = parse_type(cursor);
      }
    } while (cursor.accept(","));
  }
  cursor.expect(")", hint);
  return parameters;
}

std::size_t look_past_list(const TokenCursor& cursor, std::size_t ahead, std::string_view closing) {
  std::size_t open_brackets = 0;
  for (++ahead; open_brackets > 0 || !cursor.peek(ahead).is(closing); ++ahead) {
    const Token& token = cursor.peek(ahead);
    const Token& before = cursor.peek(ahead - 1);
    const bool starts_item = before.is("<") || before.is("(") || before.is(",") || before.is(":");
    const bool is_item = token.kind == TokenKind::word && starts_item;
    const bool is_punctuation = token.is(",") || token.is(":") || token.is("?");
    if (token.is("(") && starts_item) {
      ++open_brackets;
    } else if (token.is(")") && open_brackets > 0) {
      --open_brackets;
    } else if (!is_item && !is_punctuation) {
      return 0;
    }
  }
  return ahead + 1;
}

}  // namespace lola
