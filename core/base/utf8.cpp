#include "core/base/utf8.hpp"

#include <array>
#include <bit>

namespace base::utf8 {

Character first_character(std::string_view text) {
  if (text.empty()) {
    return {};
  }
  const auto lead = static_cast<unsigned char>(text.front());
  const auto size = static_cast<std::size_t>(std::countl_one(lead));
  if (size == 0) {
    return {lead, 1};
  }
  if (size == 1 || size > 4) {
    return {};
  }
  char32_t code = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if (!is_continuation(byte)) {
      return {};
    }
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  if (size > text.size()) {
    return {.truncated = true};
  }
  constexpr std::array<char32_t, 5> smallest_of_size{0, 0, 0x80, 0x800, 0x10000};
  if (code < smallest_of_size[size] || !is_scalar_value(code)) {
    return {};
  }
  return {code, size};
}

std::size_t valid_prefix(std::string_view text) {
  std::size_t offset = 0;
  while (const std::size_t size = first_character(text.substr(offset)).size) {
    offset += size;
  }
  return offset;
}

void append(char32_t code, std::string& text) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const unsigned trailing = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  for (unsigned left = trailing; left-- > 0;) {
    text += static_cast<char>(0x80U | ((code >> (6 * left)) & 0x3FU));
  }
}

}  // namespace base::utf8
