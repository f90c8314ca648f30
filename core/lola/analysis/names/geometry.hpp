#pragma once

#include <functional>
#include <span>

#include "core/lola/analysis/names/expression_resolver.hpp"

namespace lola {

/// Spells out distances in plain RTLola.
class Geometry {
 public:
  /// Each call makes a new expression, since one without a type yet cannot be shared.
  using Term = std::function<ExprId()>;

  struct Place {
    Term latitude;
    Term longitude;
  };

  Geometry(ExpressionResolver& resolver, Span span) : resolver_(resolver), span_(span) {}

  /// In metres, along the surface.
  ExprId distance(const Place& from, const Place& to);
  ExprId any_of(std::span<const ExprId> conditions);

 private:
  ExprId number(double value);
  ExprId call(Function function, ExprId operand);
  ExprId apply(ExprId left, BinaryOp op, ExprId right);
  ExprId haversine(const Term& from, const Term& to);
  ExprId cosine(const Term& degrees);

  ExpressionResolver& resolver_;
  Span span_;
};

}  // namespace lola
