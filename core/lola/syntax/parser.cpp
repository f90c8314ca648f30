#include "core/lola/syntax/parser.hpp"

#include <string>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "core/base/nearest.hpp"
#include "core/base/period.hpp"
#include "core/base/utf8.hpp"
#include "core/lola/syntax/expression_parser.hpp"
#include "core/lola/syntax/limits.hpp"
#include "core/lola/syntax/message_parser.hpp"
#include "core/lola/syntax/token_cursor.hpp"

namespace lola {
namespace {

constexpr std::string_view tag_hint = R"(a tag is like `#[priority="high", deadline="3s"]`)";
constexpr std::string_view input_hint = "an input is like `input speed : Float64`";
constexpr std::string_view output_hint =
    "an output is like `output fast := speed > 130.0` or `output x eval when a with b`";
constexpr std::string_view constant_hint = "a constant is like `constant LIMIT : Float64 := 130.0`";

constexpr std::string_view filter_hint =
    "`filter` is RTLola of 2021; `output x filter c := v` is now `output x eval when c with v`";

/// What to say about a token that follows a whole declaration and starts no other.
std::string hint_for_leftover(const Token& token) {
  if (token.is("filter")) {
    return std::string(filter_hint);
  }
  if (token.is("while") || token.is("during") || token.is("after") || token.is("longer")) {
    return "join conditions with `&&`, and say how long as in `speed > 130 for 10s`";
  }
  if (token.is("when") || token.is("close") || token.is("spawn")) {
    return "with `:=` there are no clauses; write `spawn with a eval when b with c close when d`";
  }
  if (token.is(")")) {
    return "no bracket is open here";
  }
  if (token.is(":=")) {
    return "only `output` and `constant` take `:=`; a trigger is named by `#[name=\"...\"]`";
  }
  if (token.kind != TokenKind::word) {
    return "the declaration before this is complete; is an operator or a keyword missing?";
  }
  const std::vector<std::string> keywords{"constant", "eval",    "import", "input", "output",
                                          "spawn",    "trigger", "when",   "with"};
  return base::did_you_mean(token.text, keywords,
                            "a declaration starts with `input`, `output`, `trigger` or `constant`");
}

/// A misspelt keyword is the fault of the declaration that it starts, not of the one before.
bool resembles_keyword(const Token& token) {
  const std::vector<std::string> keywords{"constant", "input", "output", "trigger"};
  return token.kind == TokenKind::word && !base::nearest_names(token.text, keywords).empty();
}

bool may_stand_in_tag(const Token& token) {
  return token.kind == TokenKind::word || token.kind == TokenKind::string ||
         token.kind == TokenKind::number || token.is("=") || token.is(",");
}

class Parser {
 public:
  Parser(std::vector<Token> tokens, Report& report) : cursor_(std::move(tokens)), report_(report) {}

  ast::File run() {
    while (!cursor_.at_end()) {
      const std::size_t start = cursor_.position();
      try {
        declaration();
      } catch (const SyntaxError& error) {
        report_.error(error.diagnostic.span, error.diagnostic.cause, error.diagnostic.hint);
        recover(start);
      }
    }
    return std::move(file_);
  }

 private:
  /// Moves on to the next declaration, noting the words of the faulty one.
  void recover(std::size_t start) {
    const std::size_t fault = std::max(cursor_.position(), start + 1);
    cursor_.move_to(start);
    while (!cursor_.at_end()) {
      const bool past_fault = cursor_.position() >= fault;
      const std::size_t tag_tokens = past_fault ? look_past_tags(0) : 0;
      if (past_fault && (cursor_.declaration_at(tag_tokens) || at_misspelt_declaration())) {
        return;
      }
      cursor_.move_to(cursor_.position() + tag_tokens);
      if (const Token& token = cursor_.take(); token.kind == TokenKind::word) {
        file_.unparsed_words.push_back(token.text);
      }
    }
  }

  void declaration() {
    cursor_.expects_message = false;
    if (cursor_.at("#") && cursor_.peek(1).is("!")) {
      file_tags();
      return;
    }
    Tags leading = tags();
    const bool had_streams = std::exchange(in_body_, in_body_ || !cursor_.at("import"));
    if (cursor_.at("input")) {
      inputs(leading);
    } else if (cursor_.at("output") || cursor_.at("trigger")) {
      ast::Output parsed = cursor_.at("output") ? output() : trigger();
      parsed.tags = std::move(leading);
      expect_end_of_declaration();
      file_.outputs.push_back(std::move(parsed));
    } else if (!leading.empty()) {
      cursor_.fail_expecting("`input`, `output` or `trigger` after a tag",
                             "a tag stands before a stream or an `eval`; a file's is `#![...]`");
    } else if (cursor_.at("import")) {
      import(had_streams);
    } else if (cursor_.at("constant")) {
      constant();
    } else if (cursor_.at("type")) {
      type_declaration();
    } else if (cursor_.at("include")) {
      fail(cursor_.peek().span, "`include` is not supported",
           "name both files on the command line to run them together");
    } else {
      cursor_.fail_expecting("a declaration", hint_for_leftover(cursor_.peek()));
    }
  }

  /// A declaration that stops short of its end would mislead the later passes.
  void expect_end_of_declaration() const {
    if (!cursor_.at_end() && !cursor_.at("#") && !cursor_.declaration_at(0) &&
        !resembles_keyword(cursor_.peek())) {
      cursor_.fail_expecting("an operator or the next declaration",
                             hint_for_leftover(cursor_.peek()));
    }
  }

  /// As in `ouput x := ...`
  bool at_misspelt_declaration() const {
    return cursor_.peek(1).kind == TokenKind::word &&
           (cursor_.peek(2).is(":") || cursor_.peek(2).is(":=")) &&
           resembles_keyword(cursor_.peek());
  }

  void file_tags() {
    const Span span = cursor_.take().span;
    cursor_.take();
    if (in_body_ || !file_.imports.empty()) {
      report_.error(cursor_.since(span), "a file's tags must come first",
                    "move this above the imports and declarations");
    }
    tag_list(file_.tags);
  }

  Tags tags() {
    Tags all;
    while (cursor_.accept("#")) {
      tag_list(all);
    }
    return all;
  }

  void tag_list(Tags& all) {
    cursor_.expect("[",
                   "`#` starts a tag, as in `#[priority=\"high\"]`; a comment starts with `//`");
    do {
      const ast::Name key = cursor_.expect_word("a tag's name", tag_hint);
      Tag tag{.key = std::string(key.text), .key_span = key.span, .value_span = key.span};
      if (cursor_.accept("=")) {
        if (cursor_.peek().kind != TokenKind::string) {
          cursor_.fail_expecting("a value in quotes", tag_hint);
        }
        tag.value_span = cursor_.peek().span;
        tag.value = cursor_.take().text;
      }
      all.push_back(std::move(tag));
    } while (cursor_.accept(","));
    cursor_.expect("]", tag_hint);
  }

  void import(bool late) {
    const Span span = cursor_.take().span;
    file_.imports.push_back(cursor_.expect_word("a module", "write `import math`"));
    if (late) {
      report_.error(span, "imports must come before the declarations", "move this to the top");
    }
  }

  void constant() {
    cursor_.take();
    ast::Constant parsed{.name = cursor_.expect_word("a name", constant_hint)};
    cursor_.expect(":", constant_hint);
    parsed.type = parse_type(cursor_);
    cursor_.expect(":=", constant_hint);
    parsed.value = parse_constant_value(cursor_);
    if (cursor_.peek().kind == TokenKind::symbol && find_binary_op(cursor_.peek().text)) {
      fail(cursor_.peek().span, "a constant is a single literal", "write the computed value");
    }
    file_.constants.push_back(std::move(parsed));
  }

  /// RTLola allows these, but nothing can refer to one.
  void type_declaration() {
    constexpr std::string_view hint = "a type is like `type Point { x: Float64, y: Float64 }`";
    cursor_.take();
    cursor_.expect_word("a name", hint);
    cursor_.expect("{", hint);
    do {
      cursor_.expect_word("a field", hint);
      cursor_.expect(":", hint);
      parse_type(cursor_);
    } while (cursor_.accept(","));
    cursor_.expect("}", hint);
  }

  /// `input a : T, b : U` and `input a, b : T`.
  void inputs(const Tags& leading) {
    cursor_.take();
    std::vector<ast::Input> untyped;
    do {
      untyped.push_back({.name = cursor_.expect_word("a name", input_hint)});
      if (cursor_.at("(")) {
        untyped.back().parameters = parse_parameters(cursor_);
      }
      if (!cursor_.at(",")) {
        cursor_.expect(":", input_hint);
        add_inputs(std::exchange(untyped, {}), parse_type(cursor_), leading);
      }
    } while (cursor_.accept(","));
  }

  void add_inputs(std::vector<ast::Input> group, const ast::Type& type, const Tags& leading) {
    // Each input gets a copy, so long lists of names and of tags or types would multiply.
    std::size_t copied = type.span.end - type.span.begin;
    copied += leading.empty() ? 0 : leading.back().value_span.end - leading.front().key_span.begin;
    copied_bytes_ += group.size() * copied;
    if (copied_bytes_ > limits::source_bytes) {
      fail(type.span, "too many inputs share this type or these tags", "declare fewer at once");
    }
    for (ast::Input& input : group) {
      input.type = type;
      input.tags = leading;
      file_.inputs.push_back(std::move(input));
    }
  }

  ast::Output output() {
    cursor_.take();
    ast::Output parsed{.name = cursor_.expect_word("a name", output_hint)};
    if (cursor_.accept("mirrors")) {
      constexpr std::string_view hint = "a mirror is like `output b mirrors a when a > 0`";
      const ast::Name original = cursor_.expect_word("an output's name", hint);
      cursor_.expect("when", hint);
      parsed.mirror = {original, parse_expression(cursor_)};
    } else {
      definition(parsed);
    }
    return parsed;
  }

  ast::Output trigger() {
    const Token& keyword = cursor_.take();
    ast::Output parsed{.name = {keyword.text, keyword.span}, .is_trigger = true};
    const std::size_t after_parameters = cursor_.at("(") ? look_past_list(cursor_, 0, ")") : 0;
    if (cursor_.peek(after_parameters).is(":") || clause_at(after_parameters)) {
      definition(parsed);
      return parsed;
    }
    ast::Clause clause{.pacing = optional_pacing()};
    cursor_.expects_message = true;
    clause.when = parse_expression(cursor_);
    if (at_message(cursor_)) {
      clause.with = parse_message(cursor_);
    } else if (cursor_.peek().kind == TokenKind::string) {
      const Token& message = cursor_.take();
      clause.with = {.kind = ast::ExprKind::string, .text = message.text, .span = message.span};
      if (cursor_.at(".")) {
        fail(cursor_.peek().span, "this form of trigger takes a plain message",
             "write `trigger speed > 130 f\"at {speed} km/h\"`");
      }
    }
    clause.span = cursor_.since(keyword.span);
    parsed.clauses.push_back(std::move(clause));
    return parsed;
  }

  /// All that follows an output's name.
  void definition(ast::Output& parsed) {
    if (cursor_.at("(")) {
      parsed.parameters = parse_parameters(cursor_);
    }
    if (cursor_.accept(":")) {
      parsed.type = parse_type(cursor_);
    }
    if (cursor_.at("@") || cursor_.at(":=")) {
      ast::Clause clause{.pacing = optional_pacing()};
      cursor_.expect(
          ":=", cursor_.at("filter")
                    ? filter_hint
                    : "write `output x : Type @pacing := value`, or `eval @pacing with value`");
      clause.with = parse_expression(cursor_);
      clause.span = cursor_.since(parsed.name.span);
      parsed.clauses.push_back(std::move(clause));
      return;
    }
    while (cursor_.at("eval") || clause_at(0)) {
      add_clause(parsed);
    }
    if (parsed.clauses.empty()) {
      cursor_.fail_expecting(parsed.spawn || parsed.close ? "`eval`" : "`:=` or `eval`",
                             cursor_.at("filter") ? filter_hint : output_hint);
    }
  }

  /// Tags belong to a clause if an `eval` follows them, and else to the next declaration.
  bool clause_at(std::size_t ahead) const {
    if (cursor_.peek(ahead).is("spawn") || cursor_.peek(ahead).is("close")) {
      return true;
    }
    ahead = look_past_tags(ahead);
    // `eval` is not reserved: `trigger eval > 0` reads a stream of that name.
    const Token& next = cursor_.peek(ahead + 1);
    return cursor_.peek(ahead).is("eval") && (next.is("@") || next.is("when") || next.is("with"));
  }

  /// How far ahead the first token stands that is no part of a whole `#[...]`.
  std::size_t look_past_tags(std::size_t ahead) const {
    while (cursor_.peek(ahead).is("#") && cursor_.peek(ahead + 1).is("[")) {
      std::size_t end = ahead + 2;
      while (may_stand_in_tag(cursor_.peek(end))) {
        ++end;
      }
      if (!cursor_.peek(end).is("]")) {
        break;
      }
      ahead = end + 1;
    }
    return ahead;
  }

  void add_clause(ast::Output& parsed) {
    ast::Clause clause{.tags = tags()};
    const Token& keyword = cursor_.take();
    clause.pacing = optional_pacing();
    while (cursor_.at("when") || (cursor_.at("with") && !keyword.is("close"))) {
      const Token& word = cursor_.take();
      std::optional<ast::Expr>& part = word.is("when") ? clause.when : clause.with;
      if (part) {
        fail(word.span, fmt::format("this `{}` has a second `{}`", keyword.text, word.text),
             "join conditions with `&&`; a further case starts with its own `eval`");
      }
      part = parse_expression(cursor_);
    }
    if (!clause.pacing && !clause.when && !clause.with) {
      cursor_.fail_expecting(
          keyword.is("close") ? "`when` or a pacing" : "`with`, `when` or a pacing",
          "write `spawn with value`, or `close when condition`");
    }
    clause.span = cursor_.since(keyword.span);
    if (keyword.is("eval")) {
      parsed.clauses.push_back(std::move(clause));
      return;
    }
    std::optional<ast::Clause>& only = keyword.is("spawn") ? parsed.spawn : parsed.close;
    if (only) {
      fail(keyword.span, fmt::format("this stream has a second `{}`", keyword.text),
           "join the conditions with `||`");
    }
    only = std::move(clause);
  }

  std::optional<ast::Pacing> optional_pacing() {
    if (!cursor_.at("@")) {
      return std::nullopt;
    }
    ast::Pacing pacing = parse_pacing(cursor_);
    const bool bare_number =
        pacing.condition.kind == ast::ExprKind::number &&
        pacing.condition.text.find_first_not_of("0123456789.") == std::string::npos;
    if (bare_number && base::kind_of_unit(cursor_.peek().text)) {
      fail(cursor_.peek().span, "a unit must touch its number", "write `@1Hz`, not `@1 Hz`");
    }
    return pacing;
  }

  TokenCursor cursor_;
  Report& report_;
  ast::File file_;
  /// Past the file's tags and imports.
  bool in_body_ = false;
  std::size_t copied_bytes_ = 0;
};

}  // namespace

ast::File parse(std::string_view text, std::uint32_t source, Report& report) {
  if (text.size() > limits::source_bytes) {
    report.abandon({source, 0, 0},
                   fmt::format("this file is larger than {} MiB", limits::source_bytes >> 20U),
                   "is it a specification? If so, split it");
  }
  if (const auto valid = static_cast<std::uint32_t>(base::utf8::valid_prefix(text));
      valid < text.size()) {
    report.abandon({source, valid, valid + 1}, "this is not UTF-8 text", "save the file as UTF-8");
  }
  return Parser(tokenize(text, source), report).run();
}

std::optional<ast::Expr> parse_literal(std::string_view text) {
  if (base::utf8::valid_prefix(text) < text.size()) {
    return std::nullopt;
  }
  TokenCursor cursor(tokenize(text, Span::nowhere));
  try {
    ast::Expr literal = parse_constant_value(cursor);
    return cursor.at_end() ? std::optional(std::move(literal)) : std::nullopt;
  } catch (const SyntaxError&) {
    return std::nullopt;
  }
}

}  // namespace lola
