#include "core/schedule/margin/operations.hpp"

#include <cmath>

namespace schedule {
namespace {

using Kind = Node::Kind;

Node apply(double (*function)(double, double)) {
  return {.kind = Kind::function, .function = function};
}

std::optional<Node> binary_node(lola::BinaryOp op, const lola::Type& type) {
  switch (op) {
    case lola::BinaryOp::add:
      return Node{Kind::add};
    case lola::BinaryOp::subtract:
      return Node{Kind::subtract};
    case lola::BinaryOp::multiply:
      return Node{Kind::multiply};
    case lola::BinaryOp::divide:
      return type.is_integer() ? apply([](double a, double b) { return std::trunc(a / b); })
                               : apply([](double a, double b) { return a / b; });
    case lola::BinaryOp::power:
      return apply([](double a, double b) { return std::pow(a, b); });
    default:
      return std::nullopt;
  }
}

std::optional<Node> call_node(lola::Function function, const lola::Type& type) {
  switch (function) {
    case lola::Function::cast:
      return type.is_integer() ? apply([](double a, double) { return std::trunc(a); })
                               : Node{Kind::add};
    case lola::Function::round:
      return apply([](double a, double places) {
        const double scale = std::pow(10, places);
        return std::round(a * scale) / scale;
      });
    case lola::Function::min:
      return Node{Kind::minimum};
    case lola::Function::max:
      return Node{Kind::maximum};
    case lola::Function::abs:
      return apply([](double a, double) { return std::abs(a); });
    case lola::Function::sqrt:
      return apply([](double a, double) { return std::sqrt(a); });
    case lola::Function::sin:
      return apply([](double a, double) { return std::sin(a); });
    case lola::Function::cos:
      return apply([](double a, double) { return std::cos(a); });
    case lola::Function::tan:
      return apply([](double a, double) { return std::tan(a); });
    case lola::Function::arcsin:
      return apply([](double a, double) { return std::asin(a); });
    case lola::Function::arccos:
      return apply([](double a, double) { return std::acos(a); });
    case lola::Function::arctan:
      return apply([](double a, double) { return std::atan(a); });
    default:
      return std::nullopt;
  }
}

}  // namespace

std::optional<Node> arithmetic_node(const lola::Expr& expression) {
  if (const auto* binary = expression.as<lola::expr::Binary>()) {
    return binary_node(binary->op, expression.type);
  }
  if (const auto* call = expression.as<lola::expr::Call>()) {
    return call_node(call->function, expression.type);
  }
  const auto* unary = expression.as<lola::expr::Unary>();
  if (unary != nullptr && unary->op == lola::UnaryOp::negate) {
    return apply([](double a, double) { return -a; });
  }
  return std::nullopt;
}

}  // namespace schedule
