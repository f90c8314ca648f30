#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/lola/analysis/area.hpp"

namespace app {

/// In one file. A city's border, as a map shows it, has a few thousand.
inline constexpr std::size_t max_area_points = 10'000;
/// Room for those points with every digit, one number a line, and for features that are no areas.
inline constexpr std::size_t max_geojson_bytes = 4'000'000;

struct AreaFile {
  std::vector<lola::Area> areas;
  /// One for each feature that is no area.
  std::vector<std::string> remarks;
};

/// Reads the polygons of RFC 7946, and points with a `radius` in metres. Throws TextError, which
/// names the line and the cause, for a faulty area and for a file that has none.
AreaFile parse_geojson(std::string_view text, std::string_view file_name);

}  // namespace app
