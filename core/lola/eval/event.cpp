#include "core/lola/eval/event.hpp"

#include <string>
#include <variant>

namespace lola {
namespace {

bool holds_nan(const Value& value) {
  if (const auto* tuple = std::get_if<Value::Tuple>(&value.data)) {
    return std::ranges::any_of(*tuple, holds_nan);
  }
  const auto* real = std::get_if<double>(&value.data);
  return real != nullptr && std::isnan(*real);
}

}  // namespace

Event::Event(const Spec& spec)
    : present_(spec.inputs.size() / inputs_per_word + 1),
      scalars_(spec.inputs.size()),
      compounds_(spec.inputs.size(), Value{std::string()}) {
  for (const Input& input : spec.inputs) {
    kinds_.push_back(input.type.kind);
  }
}

void Event::set_text(InputId input, std::string_view value) {
  std::get<std::string>(compounds_[index(input)].data) = value;
  mark(input);
}

void Event::set(InputId input, const Value& value) {
  if (std::holds_alternative<Value::None>(value.data) || holds_nan(value)) {
    return;
  }
  switch (kinds_[index(input)]) {
    case TypeKind::boolean:
      set_bool(input, std::get<bool>(value.data));
      break;
    case TypeKind::signed_integer:
      set_int(input, std::get<std::int64_t>(value.data));
      break;
    case TypeKind::unsigned_integer:
      set_uint(input, std::get<std::uint64_t>(value.data));
      break;
    case TypeKind::floating:
    case TypeKind::signed_fixed:
    case TypeKind::unsigned_fixed:
      set_real(input, std::get<double>(value.data));
      break;
    case TypeKind::string:
    case TypeKind::bytes:
    case TypeKind::tuple:
      compounds_[index(input)] = value;
      mark(input);
      break;
  }
}

bool Event::empty() const {
  return std::ranges::all_of(present_, [](std::uint64_t bits) { return bits == 0; });
}

std::optional<Value> Event::get(InputId input) const {
  if (!has(input)) {
    return std::nullopt;
  }
  switch (kinds_[index(input)]) {
    case TypeKind::boolean:
      return Value{scalar(input).as<bool>()};
    case TypeKind::signed_integer:
      return Value{scalar(input).as<std::int64_t>()};
    case TypeKind::unsigned_integer:
      return Value{scalar(input).as<std::uint64_t>()};
    case TypeKind::floating:
    case TypeKind::signed_fixed:
    case TypeKind::unsigned_fixed:
      return Value{scalar(input).as<double>()};
    default:
      return compound(input);
  }
}

}  // namespace lola
