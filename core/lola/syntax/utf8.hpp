#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace lola::utf8 {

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

}  // namespace lola::utf8
