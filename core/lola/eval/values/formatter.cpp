#include "core/lola/eval/values/formatter.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <concepts>

#include "core/lola/eval/limits.hpp"
#include "core/lola/eval/values/shape.hpp"

namespace lola::eval {
namespace {

constexpr std::string_view placeholder = "{{}}";

void append_number(std::string& text, std::integral auto whole) {
  std::array<char, 24> buffer{};
  text.append(buffer.data(), std::to_chars(buffer.begin(), buffer.end(), whole).ptr);
}

/// The shortest digits that identify it, padded with zeros and never with an exponent.
void append_number(std::string& text, double real) {
  if (std::isinf(real)) {
    text += real < 0 ? "-inf" : "inf";
    return;
  }
  std::array<char, 32> buffer{};
  const char* end =
      std::to_chars(buffer.begin(), buffer.end(), std::abs(real), std::chars_format::scientific)
          .ptr;
  std::string_view digits(buffer.data(), end);
  const std::size_t mark = digits.find('e');
  std::size_t shift = 0;
  std::from_chars(&digits[mark + 2], end, shift);
  const bool below_one = digits[mark + 1] == '-';
  digits = digits.substr(0, mark);
  if (digits.size() > 1) {
    buffer[1] = buffer[0];  // Closes the gap of the point.
    digits.remove_prefix(1);
  }

  if (std::signbit(real)) {
    text += '-';
  }
  const std::size_t whole_digits = shift + 1;
  if (below_one) {
    text.append("0.").append(shift - 1, '0').append(digits);
  } else if (digits.size() <= whole_digits) {
    text.append(digits).append(whole_digits - digits.size(), '0');
  } else {
    text.append(digits.substr(0, whole_digits)).append(".").append(digits.substr(whole_digits));
  }
}

void append_hex(std::string& text, std::string_view bytes) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  for (const char byte : bytes) {
    text += digits[static_cast<unsigned char>(byte) / digits.size()];
    text += digits[static_cast<unsigned char>(byte) % digits.size()];
  }
}

}  // namespace

const std::string* Formatter::format(std::string_view pattern) {
  text_.clear();
  for (const Argument& argument : arguments_) {
    const std::size_t place = pattern.find(placeholder);
    if (place == std::string_view::npos || text_.size() > limits::formatted_bytes) {
      break;
    }
    text_ += pattern.substr(0, place);
    append(argument.type, argument.cells);
    pattern.remove_prefix(place + placeholder.size());
  }
  text_ += pattern;
  return text_.size() <= limits::formatted_bytes ? &text_ : nullptr;
}

const Cell* Formatter::append(const Type& type, const Cell* cells) {
  const std::size_t start = text_.size();
  const bool absent = type.optional && !(cells++)->as<bool>();
  if (type.kind == TypeKind::tuple) {
    cells = append_tuple(type, cells);
  } else {
    append_scalar(type, *cells++);
  }
  if (absent) {
    text_.replace(start, std::string::npos, "None");
  }
  return cells;
}

const Cell* Formatter::append_tuple(const Type& type, const Cell* cells) {
  std::string_view separator;
  text_ += '(';
  for (const Type& element : type.elements) {
    text_ += separator;
    cells = append(element, cells);
    separator = ", ";
  }
  text_ += ')';
  return cells;
}

void Formatter::append_scalar(const Type& type, const Cell& cell) {
  if (type.kind == TypeKind::boolean) {
    text_ += cell.as<bool>() ? "true" : "false";
  } else if (type.kind == TypeKind::string) {
    text_ += cell.text();
  } else if (type.kind == TypeKind::bytes) {
    append_hex(text_, cell.text());
  } else {
    with_number_type(kind_of(type),
                     [&]<class Number>(Number) { append_number(text_, cell.as<Number>()); });
  }
}

}  // namespace lola::eval
