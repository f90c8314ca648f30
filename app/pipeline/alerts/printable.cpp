#include "app/pipeline/alerts/printable.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace app {
namespace {

std::string hexadecimal(const std::string& bytes) {
  std::string text;
  for (const char byte : bytes) {
    text += fmt::format("{:02X}", static_cast<unsigned char>(byte));
  }
  return text;
}

}  // namespace

Value printable(Value value, const lola::Type& type) {
  if (auto* tuple = std::get_if<Value::Tuple>(&value.data)) {
    std::ranges::transform(*tuple, type.elements, tuple->begin(), printable);
  } else if (auto* text = std::get_if<std::string>(&value.data);
             text != nullptr && type.kind == lola::TypeKind::bytes) {
    *text = hexadecimal(*text);
  }
  return value;
}

std::vector<Value> to_params(std::span<const lola::Value> values, const lola::Output& stream) {
  std::vector<Value> params;
  params.reserve(values.size());
  for (std::size_t position = 0; position < values.size(); ++position) {
    params.push_back(printable(values[position], stream.parameters[position].type));
  }
  return params;
}

}  // namespace app
