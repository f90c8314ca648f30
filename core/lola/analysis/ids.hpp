#pragma once

#include <cstddef>
#include <cstdint>
#include <ranges>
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

template <class Id>
auto ids_below(std::size_t count) {
  return std::views::iota(std::size_t{0}, count) | std::views::transform(id_at<Id>);
}

}  // namespace lola
