// The part of ExpressionResolver that resolves the forms, which lower_forms() rewrites later.
#include <utility>

#include <fmt/core.h>

#include "core/base/time.hpp"
#include "core/lola/analysis/names/expression_resolver.hpp"

namespace lola {

std::optional<double> constant_seconds(const Scope& scope, std::string_view name) {
  const auto* constant = std::get_if<ConstantSymbol>(scope.find(name));
  const Value* value = constant != nullptr ? std::get_if<Value>(&constant->value) : nullptr;
  const auto seconds =
      value != nullptr && constant->type.is_number() ? to_double(*value) : std::nullopt;
  return seconds >= 0.0 ? seconds : std::nullopt;
}

ExprId ExpressionResolver::resolve_timing(const ast::Expr& expression) {
  const ExprId first = resolve(expression.operands[0]);
  if (expression.kind == ast::ExprKind::until) {
    return add(expr::Call{Function::until}, {first, resolve(expression.operands[1])},
               expression.span);
  }
  return add(expr::Call{Function::lasting}, {first, seconds(expression.operands[1])},
             expression.span);
}

/// A user's own stream of that name wins, if it takes arguments.
bool ExpressionResolver::may_call_extension(const ast::Expr& expression) {
  const auto* own = std::get_if<OutputId>(scope().find(expression.text));
  return (own == nullptr || parameter_count(*own) == 0) && expression.types.empty();
}

std::optional<ExprId> ExpressionResolver::resolve_form_call(const ast::Expr& expression) {
  if (!may_call_extension(expression)) {
    return std::nullopt;
  }
  const std::string labels = labels_of(expression);
  if (expression.text == "total" && (labels == "_:" || labels == "_:reset:")) {
    return add(expr::Call{Function::total}, resolve_all(expression.operands), expression.span);
  }
  if (expression.text != "rate" || labels != "_:over:") {
    return std::nullopt;
  }
  const ExprId value = resolve(expression.operands[0]);
  const ExprId duration = seconds(expression.operands[1]);
  if (spec()[duration].as<expr::Literal>()->value == Value{0.0}) {
    return fail(spec()[duration].span, "a rate needs some time to be measured over", "try `1s`");
  }
  return add(expr::Call{Function::rate}, {value, duration}, expression.span);
}

ExprId ExpressionResolver::seconds(const ast::Expr& duration) {
  const Span span = duration.span;
  if (duration.kind != ast::ExprKind::name) {
    if (duration.text == "0s") {
      return literal({0.0}, span);
    }
    const std::optional<base::Period> period = read_period(duration, resolution_.report);
    return period ? literal({base::to_seconds(period->nanoseconds())}, span) : faulty(span);
  }
  if (const std::optional<double> counted = constant_seconds(scope(), duration.text)) {
    return literal({*counted}, span);
  }
  if (scope().find(duration.text) == nullptr) {
    report_unknown_name(duration);
    return faulty(span);
  }
  return fail(span, fmt::format("`{}` is no duration", duration.text),
              "write one such as `30s`, or name a constant that counts 0 or more seconds");
}

ExprId ExpressionResolver::resolve_message(const ast::Expr& expression) {
  std::string pattern;
  std::vector<ExprId> operands;
  for (const ast::Expr& piece : expression.operands) {
    if (piece.kind == ast::ExprKind::string) {
      pattern += piece.text;
    } else {
      pattern += "{{}}";
      operands.push_back(resolve(piece));
    }
  }
  operands.insert(operands.begin(), literal({std::move(pattern)}, expression.span));
  return operands.size() == 1
             ? operands.front()
             : add(expr::Call{Function::format}, std::move(operands), expression.span);
}

/// A stream is held, so that a message changes nothing about when its rule is judged.
ExprId ExpressionResolver::resolve_placeholder(const ast::Expr& expression) {
  const ast::Expr& name = expression.operands[0];
  const Symbol* symbol = find_parameter(name.text) ? nullptr : scope().find(name.text);
  const bool is_stream = symbol != nullptr && !std::holds_alternative<ConstantSymbol>(*symbol);
  std::vector operands{is_stream ? access(name, AccessKind::hold, 0, name.span) : resolve(name)};
  if (!expression.text.empty()) {
    operands.push_back(literal({std::int64_t{expression.text.front() - '0'}}, expression.span));
  }
  return add(expr::Call{Function::placeholder}, std::move(operands), expression.span);
}

}  // namespace lola
