#pragma once

#include <map>
#include <numbers>
#include <string>
#include <vector>

namespace lola {

/// The mean radius. A sphere is within 0.6 % of the earth.
inline constexpr double earth_radius_metres = 6'371'008.8;
inline constexpr double radians_per_degree = std::numbers::pi / 180;

/// A part of the earth's surface, for `inside` and `area_value`.
struct Area {
  /// In degrees.
  struct Point {
    double latitude = 0;
    double longitude = 0;

    bool operator==(const Point&) const = default;
  };
  /// Its last point is its first.
  using Ring = std::vector<Point>;
  /// An outline, and then its holes.
  using Polygon = std::vector<Ring>;

  struct Circle {
    Point centre;
    /// In metres.
    double radius = 0;

    bool operator==(const Circle&) const = default;
  };

  /// It may be empty, and several areas may share one.
  std::string name;
  std::vector<Polygon> polygons;
  std::vector<Circle> circles;
  std::map<std::string, double> values;

  bool contains(Point point) const;
  bool operator==(const Area&) const = default;
};

}  // namespace lola
