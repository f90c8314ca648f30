#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_map>

namespace lola {

/// Hands out names that differ from each other.
class UniqueNames {
 public:
  /// `stem` + `ending` if that is free, else with `_2`, `_3`... between them.
  std::string take(const std::string& stem, std::string_view ending = {}) {
    std::string name = stem + std::string(ending);
    std::size_t& uses = uses_[name];
    while (++uses > 1) {
      name = stem + "_" + std::to_string(uses) + std::string(ending);
      if (uses_.emplace(name, 1).second) {
        break;
      }
    }
    return name;
  }

 private:
  std::unordered_map<std::string, std::size_t> uses_;
};

}  // namespace lola
