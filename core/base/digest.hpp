#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <string_view>
#include <type_traits>

namespace base {

/// A hash of a sequence of numbers and texts that is the same in every process and on every
/// machine, and so may be stored. It is no defence against collisions that are made on purpose.
class Digest {
 public:
  template <class... Parts>
  Digest& add(const Parts&... parts) {
    (add_one(parts), ...);
    return *this;
  }

  std::uint64_t value() const { return state_; }

 private:
  /// A step of SplitMix64.
  template <class Whole>
    requires std::integral<Whole> || std::is_enum_v<Whole>
  void add_one(Whole whole) {
    state_ = (state_ ^ static_cast<std::uint64_t>(whole)) + 0x9E37'79B9'7F4A'7C15;
    state_ = (state_ ^ (state_ >> 30U)) * 0xBF58'476D'1CE4'E5B9;
    state_ = (state_ ^ (state_ >> 27U)) * 0x94D0'49BB'1331'11EB;
    state_ ^= state_ >> 31U;
  }

  void add_one(double real) { add_one(std::bit_cast<std::uint64_t>(real)); }

  void add_one(std::string_view text) {
    add_one(text.size());
    for (const char letter : text) {
      add_one(static_cast<unsigned char>(letter));
    }
  }

  std::uint64_t state_ = 0;
};

template <class... Parts>
std::uint64_t digest_of(const Parts&... parts) {
  return Digest().add(parts...).value();
}

}  // namespace base
