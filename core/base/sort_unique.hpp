#pragma once

#include <algorithm>
#include <vector>

namespace base {

/// Sorts the items and keeps one of each.
template <class Item>
void sort_unique(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
}

}  // namespace base
