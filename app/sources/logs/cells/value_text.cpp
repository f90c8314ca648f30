#include "app/sources/logs/cells/value_text.hpp"

#include <limits>

#include <fast_float/fast_float.h>

#include "app/sources/logs/cells/number_style.hpp"
#include "core/base/text.hpp"
#include "obd/protocol/bus/bytes.hpp"

namespace app::traces {
namespace {

using lola::Type;
using lola::TypeKind;
using lola::Value;

std::optional<Value> parse_number(std::string_view text, const Type& type) {
  base::consume(text, "+");
  double real = 0;
  const auto result = fast_float::from_chars(text.data(), text.data() + text.size(), real);
  if (text.empty() || result.ptr != text.data() + text.size()) {
    return std::nullopt;
  }
  if (type.is_real()) {
    return Value{real};
  }
  return base::is_digit(text.back()) ? parse_integer(text, type) : std::nullopt;
}

/// Takes a string in quotes, in which a quote is doubled.
std::optional<Value> take_string(std::string_view& text) {
  std::string content;
  while (base::consume(text, "\"")) {
    const std::size_t end = text.find('"');
    if (end == std::string_view::npos) {
      return std::nullopt;
    }
    content += text.substr(0, end);
    text.remove_prefix(end + 1);
    content += text.starts_with('"') ? "\"" : "";
  }
  return Value{content};
}

std::optional<Value> take_tuple(std::string_view& text, const Type& type);

std::optional<Value> take_element(std::string_view& text, const Type& type) {
  text = base::trim(text);
  if (type.kind == TypeKind::tuple) {
    return take_tuple(text, type);
  }
  if (type.kind == TypeKind::string && text.starts_with('"')) {
    return take_string(text);
  }
  const std::string_view element = text.substr(0, text.find_first_of(",)"));
  text.remove_prefix(element.size());
  return parse_value(base::trim(element), type);
}

std::optional<Value> take_tuple(std::string_view& text, const Type& type) {
  if (!base::consume(text, "(")) {
    return std::nullopt;
  }
  Value::Tuple elements;
  for (const Type& element_type : type.elements) {
    const bool follows = elements.empty() || base::consume(text, ",");
    std::optional<Value> element = follows ? take_element(text, element_type) : std::nullopt;
    if (!element) {
      return std::nullopt;
    }
    elements.push_back(std::move(*element));
    text = base::trim(text);
  }
  return base::consume(text, ")") ? std::optional(Value{std::move(elements)}) : std::nullopt;
}

}  // namespace

std::optional<bool> parse_bool(std::string_view text) {
  const std::string word = base::lower(text);
  if (base::is_among(word, "true|1|1.0|1,0|on|yes|wahr|vrai|verdadero|vero|waar")) {
    return true;
  }
  if (base::is_among(word, "false|0|0.0|0,0|off|no|falsch|faux|falso|onwaar")) {
    return false;
  }
  return std::nullopt;
}

std::optional<Value> parse_integer(std::string_view plain, const Type& type) {
  const std::optional<Scaled> scaled = scale(plain, 0);
  if (!scaled || !scaled->exact) {
    return std::nullopt;
  }
  const bool below_zero = scaled->negative && scaled->magnitude > 0;
  if (type.kind == TypeKind::unsigned_integer) {
    return below_zero ? std::nullopt : std::optional(Value{scaled->magnitude});
  }
  constexpr std::uint64_t largest = std::numeric_limits<std::int64_t>::max();
  if (scaled->magnitude > largest + (below_zero ? 1 : 0)) {
    return std::nullopt;
  }
  return Value{static_cast<std::int64_t>(below_zero ? 0 - scaled->magnitude : scaled->magnitude)};
}

std::optional<Value> parse_value(std::string_view text, const Type& type) {
  switch (type.kind) {
    case TypeKind::boolean: {
      const std::optional<bool> truth = parse_bool(text);
      return truth ? std::optional(Value{*truth}) : std::nullopt;
    }
    case TypeKind::string:
      return Value{std::string(text)};
    case TypeKind::bytes: {
      const std::optional<obd::Bytes> bytes = obd::from_hex(text);
      return bytes ? std::optional(Value{std::string(bytes->begin(), bytes->end())}) : std::nullopt;
    }
    case TypeKind::tuple: {
      const std::optional<Value> tuple = take_tuple(text, type);
      return text.empty() ? tuple : std::nullopt;
    }
    default:
      return parse_number(text, type);
  }
}

}  // namespace app::traces
