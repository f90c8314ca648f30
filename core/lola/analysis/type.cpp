#include "core/lola/analysis/type.hpp"

#include <array>

namespace lola {
namespace {

struct NamedType {
  std::string_view name;
  TypeKind kind;
  int bits;
};

/// A type's first name is the one that is printed.
constexpr auto named_types = std::to_array<NamedType>({
    {"Bool", TypeKind::boolean, 0},
    {"String", TypeKind::string, 0},
    {"Bytes", TypeKind::bytes, 0},
    {"Int8", TypeKind::signed_integer, 8},
    {"Int16", TypeKind::signed_integer, 16},
    {"Int32", TypeKind::signed_integer, 32},
    {"Int64", TypeKind::signed_integer, 64},
    {"Int128", TypeKind::signed_integer, 128},
    {"Int256", TypeKind::signed_integer, 256},
    {"Int", TypeKind::signed_integer, 64},
    {"UInt8", TypeKind::unsigned_integer, 8},
    {"UInt16", TypeKind::unsigned_integer, 16},
    {"UInt32", TypeKind::unsigned_integer, 32},
    {"UInt64", TypeKind::unsigned_integer, 64},
    {"UInt128", TypeKind::unsigned_integer, 128},
    {"UInt256", TypeKind::unsigned_integer, 256},
    {"UInt", TypeKind::unsigned_integer, 64},
    {"Float16", TypeKind::floating, 16},
    {"Float32", TypeKind::floating, 32},
    {"Float64", TypeKind::floating, 64},
    {"Float", TypeKind::floating, 64},
    {"Fixed16_8", TypeKind::signed_fixed, 16},
    {"Fixed32_16", TypeKind::signed_fixed, 32},
    {"Fixed64_32", TypeKind::signed_fixed, 64},
    {"Fixed", TypeKind::signed_fixed, 64},
    {"UFixed16_8", TypeKind::unsigned_fixed, 16},
    {"UFixed32_16", TypeKind::unsigned_fixed, 32},
    {"UFixed64_32", TypeKind::unsigned_fixed, 64},
    {"UFixed", TypeKind::unsigned_fixed, 64},
});

}  // namespace

std::string to_string(const Type& type) {
  const std::string mark = type.optional ? "?" : "";
  for (const NamedType& named : named_types) {
    if (named.kind == type.kind && named.bits == type.bits) {
      return std::string(named.name) + mark;
    }
  }
  std::string elements;
  for (const Type& element : type.elements) {
    elements += (elements.empty() ? "" : ", ") + to_string(element);
  }
  return "(" + elements + ")" + mark;
}

std::optional<Type> find_type(std::string_view name) {
  for (const NamedType& named : named_types) {
    if (named.name == name) {
      return Type{named.kind, named.bits};
    }
  }
  return std::nullopt;
}

std::vector<std::string> type_names() {
  std::vector<std::string> names;
  names.reserve(named_types.size());
  for (const NamedType& named : named_types) {
    names.emplace_back(named.name);
  }
  return names;
}

}  // namespace lola
