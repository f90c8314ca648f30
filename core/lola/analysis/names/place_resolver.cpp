// The part of ExpressionResolver that resolves the functions about places.

#include <algorithm>

#include <fmt/format.h>

#include "core/base/nearest.hpp"
#include "core/lola/analysis/names/geometry.hpp"

namespace lola {
namespace {

Geometry::Place place_of(ExpressionResolver& resolver, const ast::Expr& call, std::size_t first) {
  return {[&resolver, &call, first] { return resolver.resolve(call.operands[first]); },
          [&resolver, &call, first] { return resolver.resolve(call.operands[first + 1]); }};
}

std::string hint_for_area(const std::string& name, std::span<const Area> areas) {
  std::vector<std::string> names;
  for (const Area& area : areas) {
    if (!area.name.empty()) {
      names.push_back(area.name);
    }
  }
  return base::did_you_mean(name, names, "an area has the name in its `name` property");
}

}  // namespace

std::optional<ExprId> ExpressionResolver::resolve_place_call(const ast::Expr& expression) {
  const std::string labels = labels_of(expression);
  const bool is_distance = expression.text == "distance" && labels == "_:_:_:_:";
  const bool is_inside = expression.text == "inside" && (labels == "_:_:" || labels == "_:_:area:");
  const bool is_value = expression.text == "area_value" && labels == "_:_:of:or:";
  if ((!is_distance && !is_inside && !is_value) || !may_call_extension(expression)) {
    return std::nullopt;
  }
  if (is_distance) {
    return Geometry(*this, expression.span)
        .distance(place_of(*this, expression, 0), place_of(*this, expression, 2));
  }
  if (resolution_.declared.options->areas.empty()) {
    return fail(expression.name_span, fmt::format("`{}` has no areas to look at", expression.text),
                "give them in a GeoJSON file, with --areas FILE");
  }
  return is_inside ? inside(expression) : area_value(expression);
}

std::optional<std::string> ExpressionResolver::fixed_text(const ast::Expr& expression) {
  const ExprId resolved = resolve(expression);
  const auto* fixed = spec()[resolved].as<expr::Literal>();
  if (const auto* text =
          fixed != nullptr ? std::get_if<std::string>(&fixed->value.data) : nullptr) {
    return *text;
  }
  fail(expression.span, "this name must be fixed", "write a string or the name of a constant");
  return std::nullopt;
}

/// `area` is one of the options'.
ExprId ExpressionResolver::is_inside(const ast::Expr& call, const Area& area) {
  const CompileOptions& options = *resolution_.declared.options;
  if (spec().areas.empty()) {
    spec().areas = options.areas;
  }
  const auto position = static_cast<std::uint32_t>(&area - options.areas.data());
  return add(expr::Call{Function::inside, position},
             {resolve(call.operands[0]), resolve(call.operands[1])}, call.span);
}

/// The empty name stands for any area.
ExprId ExpressionResolver::inside(const ast::Expr& call) {
  const std::optional<std::string> name =
      call.operands.size() > 2 ? fixed_text(call.operands[2]) : "";
  if (!name) {
    return faulty(call.span);
  }
  const std::vector<Area>& areas = resolution_.declared.options->areas;
  std::vector<ExprId> tests;
  for (const Area& area : areas) {
    if (name->empty() || area.name == *name) {
      tests.push_back(is_inside(call, area));
    }
  }
  if (tests.empty()) {
    return fail(call.operands[2].span, fmt::format("no area is named `{}`", *name),
                hint_for_area(*name, areas));
  }
  return Geometry(*this, call.span).any_of(tests);
}

/// The least value that an area around the place has for the property.
ExprId ExpressionResolver::area_value(const ast::Expr& call) {
  const std::optional<std::string> property = fixed_text(call.operands[2]);
  if (!property) {
    return faulty(call.span);
  }
  // Beyond any value of an area, and within what the reference can read.
  constexpr double none = 1e15;
  const auto least = [&] {
    std::vector<ExprId> values{literal({none}, call.span)};
    for (const Area& area : resolution_.declared.options->areas) {
      if (const auto value = area.values.find(*property); value != area.values.end()) {
        values.push_back(add(expr::Conditional{},
                             {is_inside(call, area), literal({value->second}, call.span),
                              literal({none}, call.span)},
                             call.span));
      }
    }
    if (values.size() == 1) {
      // No area has the property, but the result must still come with each fix.
      const ExprId anywhere = is_inside(call, resolution_.declared.options->areas.front());
      return add(expr::Conditional{}, {anywhere, values.front(), literal({none}, call.span)},
                 call.span);
    }
    return extreme(Function::min, values, call.span);
  };
  const ExprId found = least();
  const ExprId has_one = combine(BinaryOp::less, found, literal({none}, call.span), call.span);
  return add(expr::Conditional{}, {has_one, least(), resolve(call.operands[3])}, call.span);
}

}  // namespace lola
