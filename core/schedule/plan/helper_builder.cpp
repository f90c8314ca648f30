#include "core/schedule/plan/helper_builder.hpp"

#include <algorithm>
#include <cstdint>

namespace schedule {

namespace expr = lola::expr;

HelperBuilder::HelperBuilder(lola::Spec& spec) : spec_(spec) {
  for (const lola::Input& input : spec.inputs) {
    names_.take(input.name);
  }
  for (const lola::Output& output : spec.outputs) {
    names_.take(output.name);
  }
}

lola::ExprId HelperBuilder::literal(AnnotationKind kind, double value) {
  if (kind == AnnotationKind::priority) {
    const lola::Value priority{static_cast<std::int64_t>(value)};
    return spec_.add(lola::Expr{expr::Literal{priority}, {}, lola::Type::int64()});
  }
  return spec_.add(lola::Expr{expr::Literal{lola::Value{value}}, {}, lola::Type::float64()});
}

lola::ExprId HelperBuilder::now() {
  return spec_.add(lola::Expr{expr::Now{}, {}, lola::Type::float64()});
}

lola::ExprId HelperBuilder::own_previous_value(lola::ExprId initial) {
  const lola::Type type = spec_[initial].type;
  lola::Type optional = type;
  optional.optional = true;
  const auto self = lola::id_at<lola::OutputId>(spec_.outputs.size());
  const lola::ExprId previous =
      spec_.add(lola::Expr{expr::Access{self, lola::AccessKind::past, 1}, {}, optional});
  return spec_.add(lola::Expr{expr::Default{}, {previous, initial}, type});
}

lola::ExprId HelperBuilder::and_not(std::optional<lola::ExprId> condition, lola::ExprId excluded) {
  const lola::Type boolean = lola::Type::boolean();
  const lola::ExprId negated =
      spec_.add(lola::Expr{expr::Unary{lola::UnaryOp::logical_not}, {excluded}, boolean});
  if (!condition) {
    return negated;
  }
  return spec_.add(
      lola::Expr{expr::Binary{lola::BinaryOp::logical_and}, {*condition, negated}, boolean});
}

lola::OutputId HelperBuilder::add_stream(std::string name, std::vector<lola::EvalClause> clauses) {
  // A stream from one of several sources is called `file::stream`.
  std::ranges::replace(name, ':', '_');
  lola::Output output;
  output.name = names_.take(name);
  output.type = spec_[clauses.front().with].type;
  output.clauses = std::move(clauses);
  return spec_.add(std::move(output));
}

}  // namespace schedule
