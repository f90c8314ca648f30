#include "app/alerts/datum.hpp"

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

struct Converter {
  const lola::Type& type;

  Datum operator()(const std::string& text) const {
    return {type.kind == lola::TypeKind::bytes ? hexadecimal(text) : text};
  }
  Datum operator()(const lola::Value::Tuple& tuple) const {
    std::vector<Datum> elements;
    elements.reserve(tuple.size());
    for (std::size_t position = 0; position < tuple.size(); ++position) {
      elements.push_back(to_datum(tuple[position], type.elements[position]));
    }
    return {std::move(elements)};
  }
  Datum operator()(const auto& scalar) const { return {scalar}; }
};

}  // namespace

Datum to_datum(const lola::Value& value, const lola::Type& type) {
  return std::visit(Converter{type}, value.data);
}

std::vector<Datum> to_params(std::span<const lola::Value> values, const lola::Output& stream) {
  std::vector<Datum> params;
  params.reserve(values.size());
  for (std::size_t position = 0; position < values.size(); ++position) {
    params.push_back(to_datum(values[position], stream.parameters[position].type));
  }
  return params;
}

}  // namespace app
