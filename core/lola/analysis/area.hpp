#pragma once

#include <map>
#include <string>
#include <vector>

namespace lola {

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

  bool operator==(const Area&) const = default;
};

}  // namespace lola
