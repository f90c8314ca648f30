#include "core/lola/syntax/lexer.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "core/base/utf8.hpp"
#include "core/lola/syntax/limits.hpp"

namespace lola {
namespace {

constexpr std::string_view single_symbols = "()[]{},.:@#?=<>+-*/%!~&|^";
constexpr std::array<std::string_view, 12> double_symbols{":=", "==", "!=", "<=", ">=", "<<",
                                                          ">>", "&&", "||", "**", "->", "=>"};

struct Alias {
  std::string_view written;
  std::string_view meaning;
  TokenKind kind = TokenKind::symbol;
};

constexpr auto aliases = std::to_array<Alias>({
    {"∧", "&&"},
    {"∨", "||"},
    {"¬", "!"},
    {"→", "->"},
    {"≠", "!="},
    {"≤", "<="},
    {"≥", ">="},
    {"⊤", "true", TokenKind::word},
    {"⊥", "false", TokenKind::word},
    // The name of an aggregation, though `²` is no letter.
    {"σ²", "σ²", TokenKind::word},
});

bool is_digit(char32_t code) {
  return code >= '0' && code <= '9';
}

/// Beyond ASCII, all but the blocks of punctuation, symbols and pictures count as letters.
bool is_letter(char32_t code) {
  static constexpr auto letters = std::to_array<std::pair<char32_t, char32_t>>({
      {'a', 'z'},
      {'A', 'Z'},
      {'_', '_'},
      {U'ª', U'ª'},
      {U'µ', U'µ'},
      {U'º', U'º'},
      {0xC0, 0xD6},
      {0xD8, 0xF6},
      {0xF8, 0x1FFF},
      {0x2090, 0x209C},
      {0x2100, 0x2188},
      {0x2C00, 0x2DFF},
      {0x3040, 0xD7FF},
      {0xF900, 0xFDFF},
      {0x10000, 0x1EFFF},
      {0x20000, 0x3FFFF},
  });
  return std::ranges::any_of(
      letters, [code](const auto& range) { return code >= range.first && code <= range.second; });
}

class Lexer {
 public:
  Lexer(std::string_view text, std::uint32_t source) : text_(text), source_(source) {}

  std::vector<Token> run() {
    accept(base::utf8::byte_order_mark);
    do {
      skip_blanks();
      begin_ = offset_;
      tokens_.push_back(next());
    } while (tokens_.back().kind != TokenKind::end);
    return std::move(tokens_);
  }

 private:
  std::string_view rest() const { return text_.substr(offset_); }

  /// The character that many bytes on, or 0.
  char32_t peek(std::size_t ahead = 0) const {
    return base::utf8::first_character(text_.substr(std::min(offset_ + ahead, text_.size()))).code;
  }

  void advance() { offset_ += base::utf8::first_character(rest()).size; }

  bool accept(std::string_view text) {
    const bool found = rest().starts_with(text);
    offset_ += found ? text.size() : 0;
    return found;
  }

  void skip_while(bool (*wanted)(char32_t)) {
    while (wanted(peek())) {
      advance();
    }
  }

  std::size_t end_of_line() const { return std::min(text_.find('\n', offset_), text_.size()); }

  /// Stops at a comment that is never closed.
  void skip_blanks() {
    while (true) {
      offset_ = std::min(text_.find_first_not_of(" \t\r\n", offset_), text_.size());
      if (rest().starts_with("//")) {
        offset_ = end_of_line();
        continue;
      }
      const std::size_t close =
          rest().starts_with("/*") ? text_.find("*/", offset_ + 2) : std::string_view::npos;
      if (close == std::string_view::npos) {
        return;
      }
      offset_ = close + 2;
    }
  }

  Token make(TokenKind kind, std::string_view text) const {
    return {kind,
            text,
            {source_, static_cast<std::uint32_t>(begin_), static_cast<std::uint32_t>(offset_)}};
  }

  Token make(TokenKind kind) const { return make(kind, text_.substr(begin_, offset_ - begin_)); }

  Token make_within_limit(TokenKind kind) const {
    return make(offset_ - begin_ > limits::word_bytes ? TokenKind::overlong : kind);
  }

  Token make_until(std::size_t end, TokenKind kind) {
    offset_ = end;
    return make(kind);
  }

  Token next() {
    if (rest().empty()) {
      return make(TokenKind::end);
    }
    if (rest().starts_with("/*")) {
      return make_until(text_.size(), TokenKind::unclosed_comment);
    }
    if (is_digit(peek())) {
      return number();
    }
    if (peek() == '"') {
      return string();
    }
    if (peek() == 'r' && peek(std::min(rest().find_first_not_of('#', 1), rest().size())) == '"') {
      return raw_string();
    }
    for (const Alias& alias : aliases) {
      if (accept(alias.written)) {
        return make(alias.kind, alias.meaning);
      }
    }
    return is_letter(peek()) ? word() : symbol();
  }

  Token word() {
    do {
      skip_while([](char32_t code) { return is_letter(code) || is_digit(code) || code == '\''; });
    } while (accept("::"));
    return make_within_limit(TokenKind::word);
  }

  Token symbol() {
    for (const std::string_view pair : double_symbols) {
      if (accept(pair)) {
        return make(TokenKind::symbol);
      }
    }
    const bool known = single_symbols.find(text_[offset_]) != std::string_view::npos;
    advance();
    return make(known ? TokenKind::symbol : TokenKind::stray_character);
  }

  Token number() {
    skip_while(is_digit);
    // In `pair.0.1` the digits are positions.
    if (!tokens_.empty() && tokens_.back().is(".")) {
      return make_within_limit(TokenKind::number);
    }
    if (peek() == '.' && !is_letter(peek(1))) {
      advance();
      skip_while(is_digit);
    }
    const std::size_t sign = peek(1) == '-' || peek(1) == '+' ? 1 : 0;
    if (peek() == 'e' && is_digit(peek(1 + sign))) {
      offset_ += 1 + sign;
    }
    skip_while([](char32_t code) { return is_letter(code) || is_digit(code); });
    return make_within_limit(TokenKind::number);
  }

  /// A backslash keeps the next character from ending the string, and stays in the text.
  Token string() {
    std::size_t close = offset_ + 1;
    while (close < text_.size() && text_[close] != '"') {
      close += text_[close] == '\\' ? 2U : 1U;
    }
    close = std::min(close, text_.size());
    const std::string_view content = text_.substr(offset_ + 1, close - offset_ - 1);
    // A string may span lines, but one that runs into a word has met the next string's start.
    const bool runs_on = close == text_.size() || (content.find('\n') != std::string_view::npos &&
                                                   is_letter(peek(content.size() + 2)));
    if (runs_on && content.find("\\\"") == std::string_view::npos) {
      return make_until(end_of_line(), TokenKind::unclosed_string);
    }
    if (close == text_.size()) {
      return make_until(close, TokenKind::unclosed_string);
    }
    offset_ = close + 1;
    return make(TokenKind::string, content);
  }

  Token raw_string() {
    const std::size_t open = text_.find('"', offset_);
    const std::string closing = '"' + std::string(open - offset_ - 1, '#');
    const std::size_t close = text_.find(closing, open + 1);
    if (close == std::string_view::npos) {
      return make_until(text_.size(), TokenKind::unclosed_string);
    }
    offset_ = close + closing.size();
    return make(TokenKind::raw_string, text_.substr(open + 1, close - open - 1));
  }

  std::string_view text_;
  std::uint32_t source_;
  std::size_t begin_ = 0;
  std::size_t offset_ = 0;
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> tokenize(std::string_view text, std::uint32_t source) {
  return Lexer(text, source).run();
}

}  // namespace lola
