#pragma once

#include <algorithm>
#include <array>
#include <bit>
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

struct Character {
  char32_t code = 0;
  /// In bytes; 0 if the text is empty or not UTF-8.
  std::size_t size = 0;
};

constexpr Character first_character(std::string_view text) {
  if (text.empty()) {
    return {};
  }
  const auto lead = static_cast<unsigned char>(text.front());
  const auto size = static_cast<std::size_t>(std::countl_one(lead));
  if (size == 0) {
    return {lead, 1};
  }
  if (size == 1 || size > 4 || size > text.size()) {
    return {};
  }
  char32_t code = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if (!is_continuation(byte)) {
      return {};
    }
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest_of_size{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < smallest_of_size[size] || code > 0x10FFFF || surrogate) {
    return {};
  }
  return {code, size};
}

/// How many bytes at the start of the text are well-formed.
constexpr std::size_t valid_prefix(std::string_view text) {
  std::size_t offset = 0;
  while (const std::size_t size = first_character(text.substr(offset)).size) {
    offset += size;
  }
  return offset;
}

}  // namespace lola::utf8
