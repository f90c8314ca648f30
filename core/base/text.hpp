#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace base {

constexpr bool is_digit(char character) {
  return character >= '0' && character <= '9';
}

/// An ASCII letter, or any byte of a character beyond ASCII.
constexpr bool is_letter(char character) {
  return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z') ||
         static_cast<unsigned char>(character) >= 0x80;
}

constexpr bool contains(std::string_view text, const auto& part) {
  return text.find(part) != std::string_view::npos;
}

/// Nothing unless the whole text is a number that the type holds. `radix` is for integers only.
template <typename Number>
std::optional<Number> parse_number(std::string_view text, auto... radix) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number, radix...);
  return error == std::errc{} && end == text.end() ? std::optional(number) : std::nullopt;
}

/// Without the blanks, zero bytes and byte-order marks at either end.
std::string_view trim(std::string_view text);

/// Changes ASCII capitals only.
std::string lower(std::string_view text);

/// With a space for each control character, so that it cannot steer a terminal.
std::string on_one_line(std::string text);

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// Removes `prefix` if the text starts with it.
bool consume(std::string_view& text, std::string_view prefix);

/// Removes and returns the digits that the text starts with.
std::string_view take_digits(std::string_view& text);

/// The non-empty parts between any of the `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// The cells of one line of a table, without their quotes, as RFC 4180 has it. There is at least
/// one.
std::vector<std::string> split_cells(std::string_view line, char separator);

/// Whether `word` is one of the words in `list`, which has a bar between them.
bool is_among(std::string_view word, std::string_view list);

}  // namespace base
