#include "core/lola/eval/event.hpp"

#include <algorithm>

namespace lola {
namespace {

std::vector<TypeKind> kinds_of_inputs(const Spec& spec) {
  std::vector<TypeKind> kinds;
  kinds.reserve(spec.inputs.size());
  for (const Input& input : spec.inputs) {
    kinds.push_back(input.type.kind);
  }
  return kinds;
}

}  // namespace

bool holds_nan(const Value& value) {
  if (const auto* tuple = std::get_if<Value::Tuple>(&value.data)) {
    return std::ranges::any_of(*tuple, holds_nan);
  }
  const auto* real = std::get_if<double>(&value.data);
  return real != nullptr && std::isnan(*real);
}

Event::Event(const Spec& spec) : ValueRow(kinds_of_inputs(spec)) {}

}  // namespace lola
