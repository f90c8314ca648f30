#pragma once

#include <bit>
#include <cstdint>
#include <type_traits>

namespace lola {

/// Sixty-four bits of a monitor's storage. The code that reads a slot knows what it holds: a Bool,
/// a number or a pointer.
class Slot {
 public:
  constexpr Slot() = default;

  template <class Held>
  static constexpr Slot of(Held held) {
    if constexpr (std::is_pointer_v<Held>) {
      return Slot(std::bit_cast<std::uintptr_t>(held));
    } else if constexpr (std::is_floating_point_v<Held>) {
      return Slot(std::bit_cast<std::uint64_t>(held));
    } else {
      return Slot(static_cast<std::uint64_t>(held));
    }
  }

  template <class Held>
  constexpr Held as() const {
    if constexpr (std::is_pointer_v<Held>) {
      return std::bit_cast<Held>(static_cast<std::uintptr_t>(bits_));
    } else if constexpr (std::is_floating_point_v<Held>) {
      return std::bit_cast<Held>(bits_);
    } else {
      return static_cast<Held>(bits_);
    }
  }

  constexpr bool operator==(const Slot&) const = default;

 private:
  constexpr explicit Slot(std::uint64_t bits) : bits_(bits) {}

  std::uint64_t bits_ = 0;
};

}  // namespace lola
