#include "core/lola/analysis/warnings/missing_data.hpp"

#include "core/lola/syntax/limits.hpp"

namespace lola {
namespace {

std::optional<double> apply(BinaryOp op, double left, double right) {
  switch (op) {
    case BinaryOp::add:
      return left + right;
    case BinaryOp::subtract:
      return left - right;
    case BinaryOp::multiply:
      return left * right;
    case BinaryOp::divide:
      return left / right;
    case BinaryOp::equal:
      return left == right;
    case BinaryOp::not_equal:
      return left != right;
    case BinaryOp::less:
      return left < right;
    case BinaryOp::less_equal:
      return left <= right;
    case BinaryOp::greater:
      return left > right;
    case BinaryOp::greater_equal:
      return left >= right;
    default:
      return std::nullopt;
  }
}

}  // namespace

bool MissingData::can_hold(ExprId condition) {
  const AssumedValue assumed = of(condition);
  return assumed.value != 0.0 && !assumed.is_deliberate &&
         (moment_ == Moment::silence || assumed.rests_on_default);
}

MissingData::AssumedValue MissingData::of(ExprId id) {
  const Expr& expression = spec_[id];
  if (expression.tests_freshness || depth_ >= limits::nesting) {
    return {.is_deliberate = true};
  }
  if (const auto* literal = expression.as<expr::Literal>()) {
    return {to_double(literal->value)};
  }
  ++depth_;
  std::vector<AssumedValue> parts;
  AssumedValue assumed;
  for (const ExprId operand : expression.operands) {
    assumed.is_deliberate = parts.emplace_back(of(operand)).is_deliberate || assumed.is_deliberate;
  }
  if (const auto* access = expression.as<expr::Access>()) {
    assumed = of_access(*access);
  } else if (const auto* window = expression.as<expr::WindowAccess>()) {
    assumed = of_window(spec_[window->window]);
  } else if (expression.as<expr::Default>() != nullptr) {
    assumed = parts[0].is_absent ? AssumedValue{parts[1].value, false, assumed.is_deliberate,
                                                parts[1].value.has_value()}
                                 : parts[0];
  } else if (const auto* binary = expression.as<expr::Binary>()) {
    assumed = of_binary(binary->op, parts[0], parts[1]);
  } else if (const auto* unary = expression.as<expr::Unary>(); unary != nullptr && parts[0].value) {
    assumed = parts[0];
    assumed.value = (unary->op == UnaryOp::logical_not ? 1 : 0) - *parts[0].value;
  } else if (expression.as<expr::Conditional>() != nullptr && parts[0].value) {
    assumed = parts[*parts[0].value != 0 ? 1 : 2];
  }
  --depth_;
  return assumed;
}

MissingData::AssumedValue MissingData::of_stream(OutputId id) {
  const auto [entry, is_new] = streams_.try_emplace(id);
  const Output& output = spec_[id];
  if (is_new && output.clauses.size() == 1) {
    AssumedValue assumed = of(output.clauses.front().with);
    const std::optional<ExprId> when = output.clauses.front().when;
    assumed.is_deliberate = assumed.is_deliberate || (when && of(*when).is_deliberate);
    entry->second = assumed;
  }
  return entry->second;
}

MissingData::AssumedValue MissingData::of_access(const expr::Access& access) {
  const auto* output = std::get_if<OutputId>(&access.stream);
  // The streams behind `age()` and the forms.
  if (output != nullptr && spec_[*output].hidden) {
    return {.is_deliberate = true};
  }
  if (access.kind == AccessKind::current && output != nullptr) {
    return of_stream(*output);
  }
  if (access.kind == AccessKind::hold && moment_ == Moment::start) {
    return {.is_absent = output == nullptr};
  }
  const bool is_time =
      output != nullptr && spec_[spec_[*output].clauses.front().with].as<expr::Now>() != nullptr;
  return {.is_deliberate =
              access.kind == AccessKind::is_fresh || (is_time && access.kind == AccessKind::hold)};
}

MissingData::AssumedValue MissingData::of_window(const Window& window) const {
  const auto* target = std::get_if<OutputId>(&window.target);
  if (window.kind == WindowKind::discrete || moment_ == Moment::start ||
      (target != nullptr && spec_[*target].clauses.front().pacing.is_periodic())) {
    return {};
  }
  switch (window.aggregator.kind) {
    case Aggregation::count:
      return {.is_deliberate = true};
    case Aggregation::forall:
      return {1};
    case Aggregation::sum:
    case Aggregation::integral:
    case Aggregation::exists:
    case Aggregation::variance:
    case Aggregation::standard_deviation:
      return {0};
    default:
      return {.is_absent = true};
  }
}

MissingData::AssumedValue MissingData::of_binary(BinaryOp op, const AssumedValue& left,
                                                 const AssumedValue& right) {
  const bool is_conjunction = op == BinaryOp::logical_and;
  AssumedValue assumed{.is_deliberate = left.is_deliberate || right.is_deliberate,
                       .rests_on_default = left.rests_on_default || right.rests_on_default};
  if (!is_conjunction && op != BinaryOp::logical_or) {
    assumed.value = left.value && right.value ? apply(op, *left.value, *right.value) : std::nullopt;
    assumed.rests_on_default = assumed.rests_on_default && assumed.value;
    return assumed;
  }
  const double decisive = is_conjunction ? 0 : 1;
  if (left.value == decisive || right.value == decisive) {
    return left.value == decisive ? left : right;
  }
  if (!is_conjunction) {
    return left.value || left.is_deliberate ? right : left;
  }
  assumed.value = left.value && right.value ? left.value : std::nullopt;
  return assumed;
}

}  // namespace lola
