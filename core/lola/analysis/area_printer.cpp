#include "core/lola/analysis/area_printer.hpp"

#include <algorithm>
#include <stdexcept>
#include <string_view>
#include <vector>

#include <fmt/core.h>

#include "core/base/value.hpp"
#include "core/lola/analysis/limits.hpp"

namespace lola {
namespace {

std::string real_literal(double value) {
  const std::string text = base::to_string(base::Value{value});
  return text.starts_with('-') ? '(' + text + ')' : text;
}

/// Joins the halves, so that the nesting grows only with the logarithm of the number of parts.
std::string joined_in_halves(std::span<const std::string> parts, std::string_view op) {
  if (parts.size() == 1) {
    return parts.front();
  }
  const std::size_t half = parts.size() / 2;
  return fmt::format("({} {} {})", joined_in_halves(parts.first(half), op), op,
                     joined_in_halves(parts.subspan(half), op));
}

std::string haversine_text(const std::string& from, const std::string& to) {
  return fmt::format("sin(({} - {}) * {}) ** 2.0", to, from, real_literal(radians_per_degree / 2));
}

std::string cosine_text(const std::string& degrees) {
  return fmt::format("cos({} * {})", degrees, real_literal(radians_per_degree));
}

}  // namespace

std::string AreaPrinter::print(const Area& area, const Place& place) {
  std::vector<std::string> parts;
  for (const Area::Polygon& polygon : area.polygons) {
    std::vector<std::string> rings;
    for (const Area::Ring& ring : polygon) {
      rings.push_back(crosses_oddly(ring, place));
    }
    parts.push_back(joined_in_halves(rings, "!="));
  }
  for (const Area::Circle& circle : area.circles) {
    parts.push_back(is_in_circle(circle, place));
  }
  return joined_in_halves(parts, "||");
}

/// Whether a line from the place to the east crosses the path an odd number of times.
std::string AreaPrinter::crosses_oddly(std::span<const Area::Point> path, const Place& place) {
  std::vector<std::string> crossings;
  for (std::size_t end = 1; end < path.size(); ++end) {
    const auto [south, north] =
        std::ranges::minmax({path[end - 1], path[end]}, {}, &Area::Point::latitude);
    const double rise = north.latitude - south.latitude;
    const double slope = rise > 0 ? (north.longitude - south.longitude) / rise : 0;
    crossings.push_back(counted(
        fmt::format("({0} >= {2} && {0} < {3} && {1} < ({0} - {2}) * {4} + {5})", place.latitude,
                    place.longitude, real_literal(south.latitude), real_literal(north.latitude),
                    real_literal(slope), real_literal(south.longitude))));
  }
  return joined_in_halves(crossings, "!=");
}

std::string AreaPrinter::is_in_circle(const Area::Circle& circle, const Place& place) {
  const Place centre{real_literal(circle.centre.latitude), real_literal(circle.centre.longitude)};
  const std::string sum =
      fmt::format("{} + {} * {} * {}", haversine_text(place.latitude, centre.latitude),
                  cosine_text(place.latitude), cosine_text(centre.latitude),
                  haversine_text(place.longitude, centre.longitude));
  return counted(fmt::format("(arcsin(sqrt(min({}, 1.0))) * {} <= {})", sum,
                             real_literal(2 * earth_radius_metres), real_literal(circle.radius)));
}

std::string AreaPrinter::counted(std::string text) {
  bytes_ += text.size();
  if (bytes_ > limits::area_text_bytes) {
    throw std::length_error(fmt::format(
        "spelt out in plain RTLola, the areas pass the limit of {} MB; give them fewer corners",
        limits::area_text_bytes / 1'000'000));
  }
  return text;
}

}  // namespace lola
