#pragma once

#include <cstddef>
#include <deque>
#include <memory_resource>
#include <string>

#include "core/lola/eval/values/shape.hpp"

namespace lola::eval {

/// Hands out blank cells, side by side, which last as long as it does.
class Storage {
 public:
  /// Cells that own no text.
  Cell* borrowing(std::size_t count);
  /// `copies` values of that shape, whose cells own their texts. At least one cell, for the stamp.
  Cell* owning(const Shape& shape, std::size_t copies = 1);

  std::size_t bytes() const { return cells_ * sizeof(Cell) + texts_.size() * sizeof(std::string); }
  /// What owning() adds to bytes().
  static std::size_t bytes_of(const Shape& shape, std::size_t copies = 1);

 private:
  std::pmr::monotonic_buffer_resource arena_;
  std::deque<std::string> texts_;
  std::size_t cells_ = 0;
};

}  // namespace lola::eval
