#include "obd/protocol/bus/bytes.hpp"

namespace obd {
namespace {

constexpr std::string_view hex_digits = "0123456789ABCDEF";

}  // namespace

std::string to_hex(ByteView bytes, std::string_view separator) {
  std::string text;
  for (const std::uint8_t byte : bytes) {
    if (!text.empty()) {
      text += separator;
    }
    text += hex_digits[byte >> 4U];
    text += hex_digits[byte & 0xFU];
  }
  return text;
}

std::string to_hex(std::uint32_t value, int digits) {
  std::string text;
  for (int digit = digits - 1; digit >= 0; --digit) {
    text += hex_digits[(value >> (4 * digit)) & 0xFU];
  }
  return text;
}

std::optional<std::uint8_t> hex_digit(char character) {
  if (character >= '0' && character <= '9') {
    return character - '0';
  }
  if (character >= 'A' && character <= 'F') {
    return character - 'A' + 10;
  }
  if (character >= 'a' && character <= 'f') {
    return character - 'a' + 10;
  }
  return std::nullopt;
}

std::optional<std::uint32_t> hex_number(std::string_view digits) {
  std::uint32_t number = 0;
  for (const char character : digits) {
    const auto digit = hex_digit(character);
    if (!digit) {
      return std::nullopt;
    }
    number = (number << 4U) | *digit;
  }
  return number;
}

std::optional<Bytes> from_hex(std::string_view text) {
  Bytes bytes;
  bytes.reserve(text.size() / 2);
  bool halfway = false;
  for (const char character : text) {
    if (character == ' ') {
      continue;
    }
    const auto digit = hex_digit(character);
    if (!digit) {
      return std::nullopt;
    }
    if (halfway) {
      bytes.back() |= *digit;
    } else {
      bytes.push_back(static_cast<std::uint8_t>(*digit << 4U));
    }
    halfway = !halfway;
  }
  if (halfway) {
    return std::nullopt;
  }
  return bytes;
}

std::uint32_t big_endian(ByteView bytes) {
  std::uint32_t value = 0;
  for (const std::uint8_t byte : bytes) {
    value = (value << 8U) | byte;
  }
  return value;
}

}  // namespace obd
