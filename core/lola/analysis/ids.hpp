#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <variant>

namespace lola {

/// Positions in the vectors of a Spec.
enum class InputId : std::uint32_t {};
enum class OutputId : std::uint32_t {};
enum class ExprId : std::uint32_t {};
enum class WindowId : std::uint32_t {};

using StreamId = std::variant<InputId, OutputId>;

template <class Id>
  requires std::is_enum_v<Id>
constexpr std::size_t index(Id id) {
  return static_cast<std::size_t>(id);
}

template <class Id>
  requires std::is_enum_v<Id>
constexpr Id id_at(std::size_t position) {
  return static_cast<Id>(position);
}

}  // namespace lola
