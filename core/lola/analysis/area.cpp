// area_printer.cpp spells out the same arithmetic in RTLola.

#include "core/lola/analysis/area.hpp"

#include <algorithm>
#include <cmath>

namespace lola {
namespace {

double haversine_of(double degrees) {
  return std::pow(std::sin(degrees * (radians_per_degree / 2)), 2);
}

double metres_between(Area::Point from, Area::Point to) {
  const double narrowing =
      std::cos(from.latitude * radians_per_degree) * std::cos(to.latitude * radians_per_degree);
  const double sum = haversine_of(to.latitude - from.latitude) +
                     narrowing * haversine_of(to.longitude - from.longitude);
  return std::asin(std::sqrt(std::min(sum, 1.0))) * (2 * earth_radius_metres);
}

bool passes_east_of(Area::Point point, Area::Point start, Area::Point end) {
  const auto [south, north] = std::ranges::minmax({start, end}, {}, &Area::Point::latitude);
  if (point.latitude < south.latitude || point.latitude >= north.latitude) {
    return false;
  }
  const double slope = (north.longitude - south.longitude) / (north.latitude - south.latitude);
  return point.longitude < (point.latitude - south.latitude) * slope + south.longitude;
}

/// A line from inside to the east crosses an odd number of edges.
bool encloses(const Area::Polygon& polygon, Area::Point point) {
  bool is_odd = false;
  for (const Area::Ring& ring : polygon) {
    for (std::size_t end = 1; end < ring.size(); ++end) {
      is_odd = is_odd != passes_east_of(point, ring[end - 1], ring[end]);
    }
  }
  return is_odd;
}

}  // namespace

bool Area::contains(Point point) const {
  const auto is_in_polygon = [&](const Polygon& polygon) {
    return encloses(polygon, point);
  };
  const auto is_in_circle = [&](const Circle& circle) {
    return metres_between(point, circle.centre) <= circle.radius;
  };
  return std::ranges::any_of(polygons, is_in_polygon) || std::ranges::any_of(circles, is_in_circle);
}

}  // namespace lola
