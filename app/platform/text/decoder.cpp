#include "app/platform/text/decoder.hpp"

#include <array>
#include <cstdint>
#include <cstring>

#include "core/base/utf8.hpp"

namespace app {
namespace {

using namespace std::string_view_literals;
namespace utf8 = base::utf8;

constexpr char32_t replacement_character = 0xFFFD;
constexpr std::size_t longest_mark = 4;

/// Windows-1252 differs from Unicode only from 0x80 to 0x9F.
constexpr std::array<char16_t, 32> windows_1252_from_0x80{
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};

char32_t from_windows_1252(unsigned char byte) {
  return byte >= 0x80 && byte < 0xA0 ? windows_1252_from_0x80[byte - 0x80U] : char32_t{byte};
}

std::optional<char> to_windows_1252(char32_t code) {
  if (code <= 0xFF) {
    return static_cast<char>(code);
  }
  for (unsigned byte = 0x80; byte < 0xA0; ++byte) {
    if (windows_1252_from_0x80[byte - 0x80] == code) {
      return static_cast<char>(byte);
    }
  }
  return std::nullopt;
}

/// How many bytes at the start are ASCII. Nearly every byte of a trace passes only here.
std::size_t ascii_prefix(std::string_view bytes) {
  std::array<std::uint64_t, 4> words{};
  std::size_t size = 0;
  for (; size + sizeof words <= bytes.size(); size += sizeof words) {
    std::memcpy(words.data(), bytes.data() + size, sizeof words);
    if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080U) != 0) {
      break;
    }
  }
  while (size < bytes.size() && static_cast<unsigned char>(bytes[size]) < 0x80) {
    ++size;
  }
  return size;
}

/// Returns the bytes left over for the next piece.
std::string_view convert_narrow(std::string_view bytes, bool last, std::string& text) {
  while (true) {
    const std::size_t ascii = ascii_prefix(bytes);
    text += bytes.substr(0, ascii);
    bytes.remove_prefix(ascii);
    if (bytes.empty()) {
      return bytes;
    }
    const utf8::Character character = utf8::first_character(bytes);
    if (character.truncated && !last) {
      return bytes;
    }
    if (character.size > 0) {
      text += bytes.substr(0, character.size);
    } else {
      utf8::append(from_windows_1252(static_cast<unsigned char>(bytes.front())), text);
    }
    bytes.remove_prefix(std::max<std::size_t>(character.size, 1));
  }
}

char32_t code_unit(std::string_view bytes, Decoder::Encoding encoding) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.width; ++i) {
    const std::size_t at = encoding.big_endian ? i : encoding.width - 1 - i;
    unit = (unit << 8U) | static_cast<unsigned char>(bytes[at]);
  }
  return unit;
}

/// Returns the bytes left over for the next piece.
std::string_view convert_wide(std::string_view bytes, Decoder::Encoding encoding,
                              std::string& text) {
  while (bytes.size() >= encoding.width) {
    char32_t code = code_unit(bytes, encoding);
    std::size_t size = encoding.width;
    if (encoding.width == 2 && (code & 0xFC00U) == 0xD800) {
      if (bytes.size() < 4) {
        break;
      }
      if (const char32_t low = code_unit(bytes.substr(2), encoding); (low & 0xFC00U) == 0xDC00) {
        code = 0x10000 + ((code & 0x3FFU) << 10U) + (low & 0x3FFU);
        size = 4;
      }
    }
    utf8::append(utf8::is_scalar_value(code) ? code : replacement_character, text);
    bytes.remove_prefix(size);
  }
  return bytes;
}

/// Tells the encoding from a file's first bytes, and drops its byte-order mark.
Decoder::Encoding detect(std::string& start) {
  struct Mark {
    std::string_view bytes;
    Decoder::Encoding encoding;
  };
  constexpr std::array<Mark, 5> marks{{{utf8::byte_order_mark, {1, false}},
                                       {"\xFF\xFE\0\0"sv, {4, false}},
                                       {"\0\0\xFE\xFF"sv, {4, true}},
                                       {"\xFF\xFE"sv, {2, false}},
                                       {"\xFE\xFF"sv, {2, true}}}};
  for (const Mark& mark : marks) {
    if (start.starts_with(mark.bytes)) {
      start.erase(0, mark.bytes.size());
      return mark.encoding;
    }
  }
  std::string zeros;
  for (const char byte : std::string_view(start).substr(0, longest_mark)) {
    zeros += byte == '\0' ? '0' : 'x';
  }
  if (zeros == "x0x0" || zeros == "0x0x") {
    return {2, zeros.front() == '0'};
  }
  if (zeros == "x000" || zeros == "000x") {
    return {4, zeros.front() == '0'};
  }
  return {};
}

}  // namespace

void Decoder::decode(std::string_view bytes, bool last, std::string& text) {
  const std::size_t from = text.size();
  text.append(held_returns_, '\r');
  if (encoding_ && partial_.empty()) {
    convert(bytes, last, text);
  } else {
    partial_ += bytes;
    if (!encoding_ && (last || partial_.size() >= longest_mark)) {
      encoding_ = detect(partial_);
    }
    if (encoding_) {
      convert(std::string(partial_), last, text);
    }
  }
  mend_line_ends(text, from, last);
}

void Decoder::convert(std::string_view bytes, bool last, std::string& text) {
  if (encoding_->width > 1) {
    partial_ = convert_wide(bytes, *encoding_, text);
    return;
  }
  const std::size_t size_before = text.size();
  partial_ = convert_narrow(bytes, last, text);
  // UTF-8 is copied as it is, while any other byte grows.
  guessed_code_page_ |= text.size() - size_before > bytes.size() - partial_.size();
}

// "\r\r\n" is one line end: Windows programs write it when they translate "\r\n" once more.
void Decoder::mend_line_ends(std::string& text, std::size_t from, bool last) {
  constexpr std::size_t longest_run = 2;
  held_returns_ = 0;
  while (!last && held_returns_ < longest_run && text.size() > from && text.back() == '\r') {
    text.pop_back();
    ++held_returns_;
  }
  const std::string_view view = text;
  for (auto at = view.find('\r', from); at != std::string::npos; at = view.find('\r', at + 1)) {
    const std::string_view after = view.substr(at + 1);
    if (!after.starts_with('\n') && !after.starts_with("\r\n")) {
      text[at] = '\n';
    }
  }
}

std::string undo_double_encoding(std::string_view text) {
  std::string bytes;
  for (std::string_view rest = text; !rest.empty();) {
    const utf8::Character character = utf8::first_character(rest);
    const auto byte = to_windows_1252(character.code);
    if (character.size == 0 || !byte) {
      return std::string(text);
    }
    bytes += *byte;
    rest.remove_prefix(character.size);
  }
  std::string decoded;
  convert_narrow(bytes, true, decoded);
  return decoded == bytes ? decoded : std::string(text);
}

}  // namespace app
