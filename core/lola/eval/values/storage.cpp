#include "core/lola/eval/values/storage.hpp"

#include <algorithm>

namespace lola::eval {

Cell* Storage::borrowing(std::size_t count) {
  count = std::max<std::size_t>(count, 1);
  Cell* cells = std::pmr::polymorphic_allocator<Cell>(&arena_).allocate(count);
  std::uninitialized_value_construct_n(cells, count);
  cells_ += count;
  return cells;
}

Cell* Storage::owning(const Shape& shape, std::size_t copies) {
  Cell* cells = borrowing(shape.size() * copies);
  for (std::size_t i = 0; i < shape.size() * copies; ++i) {
    if (shape[i % shape.size()] == CellKind::text) {
      cells[i].slot = Slot::of(&texts_.emplace_back());
    }
  }
  return cells;
}

std::size_t Storage::bytes_of(const Shape& shape, std::size_t copies) {
  const auto texts = static_cast<std::size_t>(std::ranges::count(shape, CellKind::text));
  return std::max<std::size_t>(shape.size() * copies, 1) * sizeof(Cell) +
         texts * copies * sizeof(std::string);
}

}  // namespace lola::eval
