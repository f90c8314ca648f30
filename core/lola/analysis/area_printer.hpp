#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "core/lola/analysis/area.hpp"

namespace lola {

/// Writes Area::contains as plain RTLola, which has no areas.
class AreaPrinter {
 public:
  /// Expressions of one float type, which need no brackets around them.
  struct Place {
    std::string latitude;
    std::string longitude;
  };

  /// The result needs no brackets. Throws std::length_error once all results together would pass
  /// limits::area_text_bytes.
  std::string print(const Area& area, const Place& place);

 private:
  std::string crosses_oddly(std::span<const Area::Point> path, const Place& place);
  std::string is_in_circle(const Area::Circle& circle, const Place& place);
  std::string counted(std::string text);

  std::size_t bytes_ = 0;
};

}  // namespace lola
