#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/lola/syntax/ast.hpp"
#include "core/lola/syntax/diagnostic.hpp"
#include "core/lola/syntax/lexer.hpp"

namespace lola {

/// Ends the parsing of one declaration.
struct SyntaxError {
  Diagnostic diagnostic;
};

/// Whether the word cannot be a name, in any letter case.
bool is_reserved(std::string_view word);

/// The parsers' place in a source. What does not find what it expects throws a SyntaxError.
class TokenCursor {
 public:
  /// Counts one level of recursion for as long as it lives.
  class Level {
   public:
    explicit Level(TokenCursor& cursor);
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --cursor_.depth_; }

   private:
    TokenCursor& cursor_;
  };

  explicit TokenCursor(std::vector<Token> tokens) : tokens_(std::move(tokens)) {}

  /// Past the last token, the end.
  const Token& peek(std::size_t ahead = 0) const;
  const Token& take();
  bool at(std::string_view spelling) const { return peek().is(spelling); }
  bool at_end() const { return peek().kind == TokenKind::end; }
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling, std::string_view hint);
  /// Any word, reserved or not.
  ast::Name expect_word(std::string_view what, std::string_view hint);

  std::size_t position() const { return position_; }
  void move_to(std::size_t position) { position_ = position; }
  /// From `first` to the last token taken.
  Span since(Span first) const { return first.to(tokens_[position_ - 1].span); }

  /// Whether a declaration's keyword stands that far ahead.
  bool declaration_at(std::size_t ahead) const;

  /// "expected WHAT, found ...", unless the next token is at fault in itself.
  [[noreturn]] void fail_expecting(std::string_view what, std::string_view hint) const;

  /// Set within a short trigger's condition, where `f"hot"` is a stream `f` and then the message.
  bool expects_message = false;

 private:
  std::vector<Token> tokens_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
};

[[noreturn]] void fail(Span span, std::string cause, std::string_view hint);
[[noreturn]] void fail_too_deep(Span span);

}  // namespace lola
