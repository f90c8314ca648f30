#include "core/lola/analysis/names/geometry.hpp"

#include <algorithm>

namespace lola {

ExprId Geometry::distance(const Place& from, const Place& to) {
  using enum BinaryOp;
  const ExprId along_meridian = haversine(from.latitude, to.latitude);
  const ExprId from_cosine = cosine(from.latitude);
  const ExprId narrowing = apply(from_cosine, multiply, cosine(to.latitude));
  const ExprId along_parallel = apply(narrowing, multiply, haversine(from.longitude, to.longitude));
  const ExprId sum = apply(along_meridian, add, along_parallel);
  // Rounding can take the sum past 1 for opposite points.
  const ExprId bounded = resolver_.add(expr::Call{Function::min}, {sum, number(1)}, span_);
  const ExprId half_angle = call(Function::arcsin, call(Function::sqrt, bounded));
  return apply(half_angle, multiply, number(2 * earth_radius_metres));
}

ExprId Geometry::is_inside(const Place& place, const Area& area) {
  std::vector<ExprId> parts;
  for (const Area::Polygon& polygon : area.polygons) {
    std::vector<ExprId> rings;
    for (const Area::Ring& ring : polygon) {
      rings.push_back(crosses_oddly(place, ring));
    }
    parts.push_back(balanced(BinaryOp::not_equal, rings));
  }
  for (const Area::Circle& circle : area.circles) {
    const Place centre{[&] { return number(circle.centre.latitude); },
                       [&] { return number(circle.centre.longitude); }};
    const ExprId metres = distance(place, centre);
    parts.push_back(apply(metres, BinaryOp::less_equal, number(circle.radius)));
  }
  return any_of(parts);
}

ExprId Geometry::any_of(std::span<const ExprId> conditions) {
  return balanced(BinaryOp::logical_or, conditions);
}

ExprId Geometry::number(double value) {
  return resolver_.literal({value}, span_);
}

ExprId Geometry::call(Function function, ExprId operand) {
  return resolver_.add(expr::Call{function}, {operand}, span_);
}

ExprId Geometry::apply(ExprId left, BinaryOp op, ExprId right) {
  return resolver_.add(expr::Binary{op}, {left, right}, span_);
}

ExprId Geometry::balanced(BinaryOp op, std::span<const ExprId> operands) {
  if (operands.size() == 1) {
    return operands.front();
  }
  const ExprId left = balanced(op, operands.first(operands.size() / 2));
  return apply(left, op, balanced(op, operands.subspan(operands.size() / 2)));
}

/// Of the angle between two coordinates.
ExprId Geometry::haversine(const Term& from, const Term& to) {
  const ExprId end = to();
  const ExprId degrees = apply(end, BinaryOp::subtract, from());
  const ExprId half_angle = apply(degrees, BinaryOp::multiply, number(radians_per_degree / 2));
  const ExprId sine = call(Function::sin, half_angle);
  return apply(sine, BinaryOp::power, number(2));
}

ExprId Geometry::cosine(const Term& degrees) {
  const ExprId angle = degrees();
  return call(Function::cos, apply(angle, BinaryOp::multiply, number(radians_per_degree)));
}

/// Whether a line from the place to the east crosses the path an odd number of times. Each half of
/// the path is looked at only within its latitudes, so that a long outline costs little.
ExprId Geometry::crosses_oddly(const Place& place, std::span<const Area::Point> path) {
  using enum BinaryOp;
  const auto [south, north] = std::ranges::minmax(path, {}, &Area::Point::latitude);
  const auto compare_latitude = [&](BinaryOp op, double degrees) {
    const ExprId latitude = place.latitude();
    return apply(latitude, op, number(degrees));
  };
  const ExprId from_south = compare_latitude(greater_equal, south.latitude);
  const ExprId in_band = apply(from_south, logical_and, compare_latitude(less, north.latitude));
  if (path.size() > 2) {
    const std::size_t middle = path.size() / 2;
    const ExprId first = crosses_oddly(place, path.first(middle + 1));
    const ExprId second = crosses_oddly(place, path.subspan(middle));
    return apply(in_band, logical_and, apply(first, not_equal, second));
  }
  const double rise = north.latitude - south.latitude;
  const double slope = rise > 0 ? (north.longitude - south.longitude) / rise : 0;
  const ExprId above = compare_latitude(subtract, south.latitude);
  const ExprId shift = apply(above, multiply, number(slope));
  const ExprId edge = apply(shift, add, number(south.longitude));
  return apply(in_band, logical_and, apply(place.longitude(), less, edge));
}

}  // namespace lola
