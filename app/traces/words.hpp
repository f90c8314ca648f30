#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace app::traces {

constexpr bool is_digit(char character) {
  return character >= '0' && character <= '9';
}

/// An ASCII letter, or any byte of a character beyond ASCII.
constexpr bool is_letter(char character) {
  return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z') ||
         static_cast<unsigned char>(character) >= 0x80;
}

/// Without the blanks, zero bytes and byte-order marks at either end.
std::string_view trim(std::string_view text);

/// Changes ASCII capitals only.
std::string lower(std::string_view text);

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// Removes `prefix` if the text starts with it.
bool consume(std::string_view& text, std::string_view prefix);

/// Removes and returns the digits that the text starts with.
std::string_view take_digits(std::string_view& text);

/// The non-empty parts between any of the `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// Whether `word` is one of the words in `list`, which has a bar between them.
bool is_among(std::string_view word, std::string_view list);

}  // namespace app::traces
