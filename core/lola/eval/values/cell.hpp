#pragma once

#include <cstdint>
#include <string>

#include "core/lola/eval/slot.hpp"

namespace lola::eval {

/// A cycle's number, from 1.
using Stamp = std::uint64_t;
inline constexpr Stamp never = 0;

/// The unit of storage: a stream's value, a constant or an intermediate result. Cells never move.
///
/// A text is a pointer to a string. The cells of streams and keys each own theirs, and are
/// assigned by copying characters; all others borrow one.
struct Cell {
  Slot slot;
  /// The cycle that wrote it. So a stream's last operation also marks the stream as fresh.
  Stamp stamp = never;

  template <class Held>
  Held as() const {
    return slot.as<Held>();
  }
  const std::string& text() const { return *as<const std::string*>(); }
  std::string& owned_text() const { return *as<std::string*>(); }
};

}  // namespace lola::eval
