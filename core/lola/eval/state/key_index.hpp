#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "core/lola/eval/values/storage.hpp"

namespace lola::eval {

/// Gives each key that it holds a small number, and finds that in constant time. Numbers and
/// storage are reused, so it allocates only when it holds more keys than ever before, which the
/// hash tables of the standard library and of Boost do not promise.
class KeyIndex {
 public:
  static constexpr std::uint32_t missing = std::numeric_limits<std::uint32_t>::max();

  KeyIndex(Shape shape, Storage& storage);

  std::uint32_t find(const Cell* key) const {
    const std::uint64_t code = hash(key);
    for (std::size_t place = home(code);; place = after(place)) {
      const Entry& entry = entries_[place];
      if (entry.number == missing ||
          (entry.hash == code && (hash_is_unique_ || equal(key, keys_[entry.number])))) {
        return entry.number;
      }
    }
  }

  /// Copies a key that it does not hold. The number is at most the count of all numbers so far.
  std::uint32_t insert(const Cell* key);
  void erase(std::uint32_t number);
  /// Holds the other's keys in place of its own, and will hand out the same numbers as it would.
  void assign(const KeyIndex& other);

  const Cell* key(std::uint32_t number) const { return keys_[number]; }
  std::size_t size() const { return keys_.size() - spare_.size(); }
  bool equal(const Cell* left, const Cell* right) const;
  /// The most that one key adds.
  std::size_t bytes_per_key() const;

 private:
  struct Entry {
    std::uint64_t hash = 0;
    std::uint32_t number = missing;
  };

  /// Maps no two numbers to one, and spreads every bit of them to the top.
  static std::uint64_t mix(std::uint64_t bits) {
    constexpr std::uint64_t golden_ratio = 0x9E37'79B9'7F4A'7C15;
    return (bits ^ (bits >> 32U)) * golden_ratio;
  }
  std::uint64_t hash(const Cell* key) const {
    return hash_is_unique_ ? mix(key->as<std::uint64_t>()) : hash_cells(key);
  }
  std::uint64_t hash_cells(const Cell* key) const;
  std::size_t home(std::uint64_t code) const { return static_cast<std::size_t>(code >> shift_); }
  std::size_t after(std::size_t place) const { return (place + 1) & (entries_.size() - 1); }
  void enter(Entry entry);
  void grow();

  Shape shape_;
  Storage& storage_;
  /// The key is one integer, as most are.
  bool hash_is_unique_;
  /// Open addressing. A power of two, and at most half full.
  std::vector<Entry> entries_{2};
  unsigned shift_ = std::numeric_limits<std::uint64_t>::digits - 1;
  std::vector<Cell*> keys_;
  std::vector<std::uint32_t> spare_;
};

}  // namespace lola::eval
