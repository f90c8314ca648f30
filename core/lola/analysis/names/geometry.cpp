#include "core/lola/analysis/names/geometry.hpp"

#include "core/lola/analysis/area.hpp"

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

ExprId Geometry::any_of(std::span<const ExprId> conditions) {
  if (conditions.size() == 1) {
    return conditions.front();
  }
  const std::size_t half = conditions.size() / 2;
  const ExprId left = any_of(conditions.first(half));
  return apply(left, BinaryOp::logical_or, any_of(conditions.subspan(half)));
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

}  // namespace lola
