#pragma once

#include <cstdint>

#include "core/lola/eval/event.hpp"
#include "core/lola/eval/values/cell.hpp"

namespace lola::eval {

/// What is known of a stream, or of one of its instances.
struct Record {
  /// The latest value. The first cell's stamp says when it came.
  Cell* value = nullptr;
  /// A ring of the values that offsets can reach, the latest included.
  Cell* history = nullptr;
  /// The ring's length, a power of two, less one; and the cells of one value.
  std::uint32_t history_mask = 0;
  std::uint32_t width = 0;
  /// How many values have gone into the ring.
  std::uint64_t remembered = 0;
  /// The last cycle in which its value was undefined.
  Stamp undefined = never;
  /// While a trigger's episode lasts: the cell that is stamped whenever the clause that fired it
  /// is evaluated.
  const Cell* firing = nullptr;

  /// The rest is an instance's: its parameters,
  const Cell* key = nullptr;
  /// a small number that no other live instance of the stream has,
  std::uint32_t number = 0;
  /// its place among the live ones,
  std::uint32_t position = 0;
  /// and the clock time of its spawn.
  Time born{};

  bool has_value() const { return value->stamp != never; }
  bool is_fresh(Stamp now) const { return value->stamp == now; }

  /// Where the value that has just come is to be kept.
  Cell* next_in_history() { return history + (remembered++ & history_mask) * width; }

  /// The value `offset` before this cycle's, or null.
  const Cell* past(std::uint32_t offset, Stamp now) const {
    const std::uint64_t back = offset + (is_fresh(now) ? 1 : 0);
    return back > remembered ? nullptr : history + ((remembered - back) & history_mask) * width;
  }
};

}  // namespace lola::eval
