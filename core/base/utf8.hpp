#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace base::utf8 {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

constexpr bool is_continuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// The number of characters.
constexpr std::size_t length(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

/// The first offset at or after `offset` where a character begins or the text ends.
constexpr std::size_t boundary(std::string_view text, std::size_t offset) {
  while (offset < text.size() && is_continuation(text[offset])) {
    ++offset;
  }
  return offset;
}

/// Whether UTF-8 can hold the code point: it is in range, and no surrogate.
constexpr bool is_scalar_value(char32_t code) {
  return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

struct Character {
  char32_t code = 0;
  /// In bytes; 0 if the text is empty or not UTF-8.
  std::size_t size = 0;
  /// The text ends inside a sequence, which further bytes may complete.
  bool truncated = false;
};

Character first_character(std::string_view text);
/// How many bytes at the start of the text are well-formed.
std::size_t valid_prefix(std::string_view text);
/// `code` must be a scalar value.
void append(char32_t code, std::string& text);

}  // namespace base::utf8
