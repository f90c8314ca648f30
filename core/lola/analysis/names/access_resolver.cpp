// The part of ExpressionResolver that resolves the ways to read a stream.
#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "core/base/nearest.hpp"
#include "core/lola/analysis/limits.hpp"
#include "core/lola/analysis/names/expression_resolver.hpp"

namespace lola {
namespace {

bool is_window_label(std::string_view label) {
  return label == "over" || label == "over_exactly" || label == "over_discrete" ||
         label == "over_exactly_discrete";
}

}  // namespace

ExprId ExpressionResolver::resolve_method(const ast::Expr& expression) {
  const std::string_view name = expression.text;
  const std::string labels = labels_of(expression);
  const ast::Expr& receiver = expression.operands[0];
  const Span span = expression.span;
  if (name == "defaults" && labels == "_:to:") {
    return with_default(resolve(receiver), expression, "to");
  }
  if (name == "offset" && (labels == "_:by:" || labels == "_:by:or:")) {
    return with_default(offset(receiver, expression.operands[1], span), expression, "or");
  }
  if (name == "last" && labels == "_:or:") {
    return with_default(access(receiver, AccessKind::past, 1, span), expression, "or");
  }
  if ((name == "hold" || name == "get") && (labels == "_:" || labels == "_:or:")) {
    const AccessKind kind = name == "hold" ? AccessKind::hold : AccessKind::get;
    return with_default(access(receiver, kind, 0, span), expression, "or");
  }
  if (name == "is_fresh" && labels == "_:") {
    return access(receiver, AccessKind::is_fresh, 0, span);
  }
  if (name == "age" && labels == "_:") {
    return age(expression);
  }
  if (name == "aggregate" && expression.operands.size() == 3 && labels.ends_with(":using:")) {
    return aggregate(expression);
  }
  if (is_window_shorthand(name)) {
    const bool fits = (labels == "_:_:" || labels == "_:over:") &&
                      expression.operands[1].kind == ast::ExprKind::number;
    return fits ? window(expression, "over", *find_aggregator(name)) : unknown_call(expression);
  }
  return resolve_function(expression);
}

ExprId ExpressionResolver::access(const ast::Expr& stream, AccessKind kind, std::uint32_t offset,
                                  Span span) {
  std::optional<Target> target = find_target(stream);
  if (!target) {
    return faulty(span);
  }
  return add(expr::Access{target->stream, kind, offset}, std::move(target->arguments), span);
}

ExprId ExpressionResolver::offset(const ast::Expr& stream, const ast::Expr& distance, Span span) {
  const std::optional<std::int64_t> steps = read_whole_number(distance);
  if (steps && *steps <= 0 && *steps >= -std::int64_t{limits::offset}) {
    const AccessKind kind = *steps == 0 ? AccessKind::current : AccessKind::past;
    return access(stream, kind, static_cast<std::uint32_t>(-*steps), span);
  }
  find_target(stream);
  if (!steps) {
    return fail(distance.span, "an offset is a count of values, such as `-1`",
                "to look back in time, use a window: `a.aggregate(over: 1s, using: last)`");
  }
  if (*steps > 0) {
    return fail(distance.span, "an offset cannot look into the future",
                fmt::format("write `-{}` to look back", *steps));
  }
  return fail(distance.span,
              fmt::format("an offset reaches back {} values at most", limits::offset),
              "use a window for a longer past");
}

/// Applies the call's last argument as a default, if it has that label.
ExprId ExpressionResolver::with_default(ExprId optional, const ast::Expr& call,
                                        std::string_view label) {
  if (call.operands.back().label != label) {
    return optional;
  }
  return add(expr::Default{}, {optional, resolve(call.operands.back())}, call.span);
}

/// `now - arrival.hold(or: -infinity)`, where a hidden stream notes each arrival.
ExprId ExpressionResolver::age(const ast::Expr& expression) {
  const Span span = expression.span;
  const std::optional<Target> target = find_target(expression.operands[0]);
  if (!target) {
    return faulty(span);
  }
  const auto* input = std::get_if<InputId>(&target->stream);
  if (input == nullptr) {
    return fail(span, "only an input has an age", "ask for the age of an input behind this output");
  }
  const auto [arrival, is_new] = resolution_.arrival_times.emplace(*input, OutputId{});
  if (is_new) {
    const ExprId now = add(expr::Now{}, {}, span);
    arrival->second = add_hidden_stream(spec()[*input].name + "_arrival", span);
    spec().outputs.back().clauses.push_back(
        {.pacing = Pacing::on(*input), .with = now, .span = span});
    spec().outputs.back().stands_alone = true;
  }
  const ExprId latest = add(expr::Access{arrival->second, AccessKind::hold}, {}, span);
  const ExprId never = literal({-std::numeric_limits<double>::infinity()}, span);
  const ExprId since = add(expr::Default{}, {latest, never}, span);
  return combine(BinaryOp::subtract, add(expr::Now{}, {}, span), since, span);
}

ExprId ExpressionResolver::aggregate(const ast::Expr& expression) {
  const std::string_view over = expression.operands[1].label;
  if (!is_window_label(over) && over != "over_instances") {
    return unknown_call(expression);
  }
  const ast::Expr& function = expression.operands[2];
  const std::optional<Aggregator> aggregator =
      function.kind == ast::ExprKind::name ? find_aggregator(function.text) : std::nullopt;
  if (!aggregator) {
    return fail(
        function.span, "unknown aggregation",
        base::did_you_mean(function.text, aggregator_names(),
                           "use count, sum, min, max, avg, integral, last, median, pctl0 to "
                           "pctl100, var, sd, cov, forall, exists or true_ratio"));
  }
  return is_window_label(over) ? window(expression, over, *aggregator)
                               : instances(expression, *aggregator);
}

ExprId ExpressionResolver::window(const ast::Expr& expression, std::string_view over,
                                  Aggregator aggregator) {
  std::optional<Target> target = find_target(expression.operands[0]);
  const ast::Expr& length = expression.operands[1];
  Window made{.reader = owner_,
              .aggregator = aggregator,
              .exact = over.starts_with("over_exactly"),
              .span = expression.span};
  if (over.ends_with("discrete")) {
    const std::optional<std::int64_t> size = read_whole_number(length);
    if (!size || *size < 1 || std::cmp_greater(*size, limits::window_size)) {
      return fail(length.span,
                  fmt::format("a discrete window holds 1 to {} values", limits::window_size),
                  "write a whole number; for a duration, use `over:`");
    }
    made.kind = WindowKind::discrete;
    made.size = static_cast<std::uint32_t>(*size);
  } else if (const std::optional<base::Period> duration = read_period(length, resolution_.report)) {
    made.duration = *duration;
  } else {
    target.reset();
  }
  if (!target) {
    return faulty(expression.span);
  }
  made.target = target->stream;
  spec().windows.push_back(std::move(made));
  return add(expr::WindowAccess{id_at<WindowId>(spec().windows.size() - 1)},
             std::move(target->arguments), expression.span);
}

ExprId ExpressionResolver::instances(const ast::Expr& expression, Aggregator aggregator) {
  const ast::Expr& receiver = expression.operands[0];
  const ast::Expr& selection = expression.operands[1];
  const std::optional<StreamId> stream = find_stream(receiver);
  if (!stream) {
    return faulty(expression.span);
  }
  if (parameter_count(*stream) == 0 || receiver.kind != ast::ExprKind::name) {
    return fail(receiver.span, "`over_instances` needs a stream with parameters",
                "write the bare name of an output such as `per_gear(g)`");
  }
  if (aggregator.kind == Aggregation::integral || aggregator.kind == Aggregation::last) {
    return fail(expression.operands[2].span,
                fmt::format("instances have no order, and so no `{}`", name(aggregator)),
                "use it in a window on one instance");
  }
  const bool fresh = selection.text == "fresh" || selection.text == "Fresh";
  const bool filtered = selection.kind == ast::ExprKind::call && labels_of(selection) == "where:" &&
                        selection.operands[0].kind == ast::ExprKind::lambda;
  if ((!fresh && selection.text != "all" && selection.text != "All") ||
      (!filtered && selection.kind != ast::ExprKind::name)) {
    return fail(selection.span, "expected a selection of instances",
                "write `all`, `fresh`, or either with a condition: `all(where: k => k > 0)`");
  }
  const OutputId output = std::get<OutputId>(*stream);
  std::vector<ExprId> condition;
  if (filtered) {
    condition.push_back(instance_condition(output, selection.operands[0]));
  }
  return add(expr::InstanceAggregation{output, aggregator, fresh}, std::move(condition),
             expression.span);
}

ExprId ExpressionResolver::instance_condition(OutputId stream, const ast::Expr& lambda) {
  const std::vector<ast::Parameter>& parameters = lambda.parameters;
  if (parameters.size() != parameter_count(stream)) {
    return fail(
        lambda.span, fmt::format("this must name each parameter of `{}`", spec()[stream].name),
        fmt::format("there are {}; write them like `(a, b) => a > b`", parameter_count(stream)));
  }
  if (std::ranges::count(candidates_, stream, &Candidate::stream) > 0) {
    return fail(lambda.span, fmt::format("conditions on `{}` cannot nest", spec()[stream].name),
                "compute the inner aggregation in an output with the same parameters");
  }
  check_parameter_names(parameters, resolution_.report);
  for (std::size_t position = 0; position < parameters.size(); ++position) {
    const std::optional<ast::Type>& written = parameters[position].type;
    if (const auto type = written ? read_type(*written, resolution_.report) : std::nullopt) {
      stated().parameters.push_back({stream, position, *type, written->span});
    }
  }
  candidates_.push_back({stream, parameters});
  const ExprId condition = resolve(lambda.operands[0]);
  candidates_.pop_back();
  return condition;
}

}  // namespace lola
