#include "core/lola/analysis/names/expression_resolver.hpp"

#include <ranges>
#include <utility>

#include <fmt/core.h>

#include "core/base/nearest.hpp"
#include "core/lola/analysis/limits.hpp"

namespace lola {
namespace {

std::optional<std::uint32_t> position_of(std::string_view name,
                                         std::span<const ast::Parameter> parameters) {
  for (std::uint32_t position = 0; position < parameters.size(); ++position) {
    if (parameters[position].name.text == name) {
      return position;
    }
  }
  return std::nullopt;
}

}  // namespace

void Resolution::count_text(std::size_t bytes, Span span) {
  text_bytes += bytes;
  if (text_bytes > limits::text_bytes) {
    report.abandon(
        span,
        fmt::format("spelt out, the specification has more than {} MiB", limits::text_bytes >> 20U),
        "each mirror, `prob` and constant repeats text; name what is repeated as an output");
  }
}

std::string labels_of(const ast::Expr& call) {
  std::string labels;
  for (const ast::Expr& argument : call.operands) {
    labels += argument.label.empty() ? "_" : argument.label;
    labels += ':';
  }
  return labels;
}

ExpressionResolver::ExpressionResolver(Resolution& resolution, OutputId owner,
                                       const Definition& definition, const ast::Clause& clause,
                                       Purpose purpose)
    : resolution_(resolution),
      owner_(owner),
      definition_(definition),
      clause_(clause),
      purpose_(purpose) {}

ExprId ExpressionResolver::resolve(const ast::Expr& expression) {
  using enum ast::ExprKind;
  const Span span = expression.span;
  const std::vector<ast::Expr>& operands = expression.operands;
  switch (expression.kind) {
    case number:
    case string:
    case boolean:
      return value_or_fault(read_literal(expression), span);
    case parenthesized:
      return resolve(operands[0]);
    case unary:
      return add(expr::Unary{expression.unary_op}, resolve_all(operands), span);
    case binary:
      return add(expr::Binary{expression.binary_op}, resolve_all(operands), span);
    case implication: {
      const ExprId unless = add(expr::Unary{UnaryOp::logical_not}, {resolve(operands[0])}, span);
      return combine(BinaryOp::logical_or, unless, resolve(operands[1]), span);
    }
    case conditional:
      return add(expr::Conditional{}, resolve_all(operands), span);
    case tuple:
      return resolve_tuple(expression);
    case projection:
      return resolve_projection(expression);
    case index:
      return offset(operands[0], operands[1], span);
    case name:
      return resolve_name(expression);
    case call:
      return resolve_call(expression);
    case method:
      return resolve_method(expression);
    case lasting:
    case until:
      return resolve_timing(expression);
    case message:
      return resolve_message(expression);
    case placeholder:
      return resolve_placeholder(expression);
    case lambda:
      break;
  }
  return fail(span, "`=>` has no meaning here", "it belongs in `over_instances: all(where: ...)`");
}

std::vector<ExprId> ExpressionResolver::resolve_all(std::span<const ast::Expr> expressions) {
  std::vector<ExprId> resolved;
  resolved.reserve(expressions.size());
  for (const ast::Expr& expression : expressions) {
    resolved.push_back(resolve(expression));
  }
  return resolved;
}

ExprId ExpressionResolver::add(Expr::Node node, std::vector<ExprId> operands, Span span) {
  if (spec().expressions.size() == limits::expressions) {
    resolution_.report.abandon(
        span, fmt::format("the specification has more than {} terms", limits::expressions),
        "each mirror, `delta` and `prob` repeats text; name what is repeated as an output");
  }
  return spec().add(Expr{.node = std::move(node), .operands = std::move(operands), .span = span});
}

ExprId ExpressionResolver::combine(BinaryOp op, ExprId left, ExprId right, Span span) {
  return add(expr::Binary{op}, {left, right}, span);
}

ExprId ExpressionResolver::literal(Value value, Span span) {
  return add(expr::Literal{std::move(value)}, {}, span);
}

ExprId ExpressionResolver::fail(Span span, std::string cause, std::string hint) {
  resolution_.report.error(span, std::move(cause), std::move(hint));
  return faulty(span);
}

ExprId ExpressionResolver::faulty(Span span) {
  resolution_.declared.resolved.draft.faulty.insert(owner_);
  return literal({}, span);
}

ExprId ExpressionResolver::value_or_fault(const ValueOrFault& value, Span span) {
  if (const auto* fault = std::get_if<Diagnostic>(&value)) {
    return fail(fault->span, fault->cause, fault->hint);
  }
  return literal(std::get<Value>(value), span);
}

ExprId ExpressionResolver::constant(const Value& value, const Type& type, Span span) {
  if (const auto* text = std::get_if<std::string>(&value.data)) {
    resolution_.count_text(text->size(), span);
  }
  const auto* tuple = std::get_if<Value::Tuple>(&value.data);
  if (tuple == nullptr) {
    return with_type(literal(value, span), type);
  }
  std::vector<ExprId> elements;
  elements.reserve(tuple->size());
  for (std::size_t i = 0; i < tuple->size(); ++i) {
    elements.push_back(constant((*tuple)[i], type.elements[i], span));
  }
  return add(expr::Tuple{}, std::move(elements), span);
}

ExprId ExpressionResolver::resolve_tuple(const ast::Expr& expression) {
  if (expression.operands.size() > limits::tuple_values) {
    resolution_.report.abandon(
        expression.span, fmt::format("this tuple holds more than {} values", limits::tuple_values),
        "split it into several streams");
  }
  return add(expr::Tuple{}, resolve_all(expression.operands), expression.span);
}

ExprId ExpressionResolver::resolve_projection(const ast::Expr& expression) {
  const ExprId tuple = resolve(expression.operands[0]);
  const auto position = read_whole_number({.kind = ast::ExprKind::number, .text = expression.text});
  if (!position || std::cmp_greater_equal(*position, limits::tuple_values)) {
    return fail(expression.span, fmt::format("no tuple has a position {}", expression.text),
                "positions count from 0");
  }
  return add(expr::Projection{static_cast<std::uint32_t>(*position)}, {tuple}, expression.span);
}

ExprId ExpressionResolver::resolve_name(const ast::Expr& expression) {
  const Span span = expression.span;
  if (std::optional<Expr::Node> parameter = find_parameter(expression.text)) {
    if (purpose_ == Purpose::spawn && std::holds_alternative<expr::Parameter>(*parameter)) {
      return fail(span, fmt::format("the parameter `{}` has no value yet", expression.text),
                  "`spawn with` gives it one; if a stream is meant, rename the parameter");
    }
    return add(std::move(*parameter), {}, span);
  }
  const Symbol* symbol = scope().find(expression.text);
  if (const auto* named = std::get_if<ConstantSymbol>(symbol)) {
    const Value* value = std::get_if<Value>(&named->value);
    return value != nullptr ? constant(*value, named->type, span)
                            : value_or_fault(named->value, span);
  }
  if (symbol == nullptr && expression.text == "now") {
    return add(expr::Now{}, {}, span);
  }
  return access(expression, AccessKind::current, 0, span);
}

std::optional<Expr::Node> ExpressionResolver::find_parameter(std::string_view name) const {
  for (const Candidate& candidate : std::views::reverse(candidates_)) {
    if (const auto position = position_of(name, candidate.parameters)) {
      return expr::CandidateParameter{candidate.stream, *position};
    }
  }
  if (const auto position = position_of(name, definition_.body->parameters)) {
    return expr::Parameter{*position};
  }
  return std::nullopt;
}

void ExpressionResolver::report_unknown_name(const ast::Expr& expression) {
  if (expression.text == "self") {
    fail(expression.span, "`self` has no meaning here",
         "it names an output in that output's own `with`; write the stream's name");
    return;
  }
  // A call such as `cast<Int64, Float64>(a)` that lacks a bracket falls apart into names.
  const bool debris =
      find_type(expression.text) && resolution_.declared.resolved.draft.faulty.contains(owner_);
  faulty(expression.span);
  // Each mirror and each `prob` brings a fault up again, and looking for near names is slow.
  if (debris || scope().doubtful.contains(expression.text) ||
      resolution_.report.has(expression.name_span)) {
    return;
  }
  std::vector<std::string> names{"now", "true", "false"};
  for (const auto& [name, symbol] : scope().symbols) {
    names.emplace_back(name);
  }
  for (const ast::Parameter& parameter : definition_.body->parameters) {
    names.emplace_back(parameter.name.text);
  }
  fail(expression.name_span, fmt::format("unknown name `{}`", expression.text),
       hint_for_unknown(expression.text, names));
}

std::string ExpressionResolver::hint_for_unknown(std::string_view name,
                                                 std::span<const std::string> known) const {
  if (const BuiltinFunction* function = find_function(name)) {
    return fmt::format("if the function is meant, write {}", function->example);
  }
  const auto& suggest = resolution_.declared.options->suggest_input;
  const std::string input = suggest ? suggest(name) : "";
  if (input.empty()) {
    return base::did_you_mean(name, known,
                              fmt::format("declare it, as in `input {} : Float64`", name));
  }
  const std::string meant = input.substr(0, input.find(' '));
  if (scope().find(meant) != nullptr) {
    return fmt::format("did you mean `{}`?", meant);
  }
  const std::string declaration = fmt::format("declare it: `input {}`", input);
  return meant == name ? declaration
                       : base::did_you_mean(name, known,
                                            fmt::format("write `{}`, and {}", meant, declaration));
}

/// Of `a` or `a(...)`.
std::optional<StreamId> ExpressionResolver::find_stream(const ast::Expr& expression) {
  const bool bare = expression.kind == ast::ExprKind::name;
  if (bare && expression.text == "self" && purpose_ == Purpose::value &&
      !definition_.body->is_trigger) {
    return definition_.self;
  }
  const bool named =
      bare ? !find_parameter(expression.text) : expression.kind == ast::ExprKind::call;
  const Symbol* symbol = named ? scope().find(expression.text) : nullptr;
  if (const auto* input = std::get_if<InputId>(symbol)) {
    return *input;
  }
  if (const auto* output = std::get_if<OutputId>(symbol)) {
    return *output;
  }
  const bool built_in = bare ? expression.text == "now" : !example_of(expression.text).empty();
  if (named && symbol == nullptr && !built_in) {
    report_unknown_name(expression);
  } else {
    fail(expression.span, "expected the name of a stream",
         "only streams have a past; make this an output, and use its name");
  }
  return std::nullopt;
}

std::optional<ExpressionResolver::Target> ExpressionResolver::find_target(
    const ast::Expr& expression) {
  const std::optional<StreamId> stream = find_stream(expression);
  if (!stream) {
    return std::nullopt;
  }
  Target target{*stream, resolve_all(expression.operands)};
  const std::size_t expected = parameter_count(*stream);
  if (expected == 0 && expression.kind == ast::ExprKind::call) {
    fail(expression.span, fmt::format("`{}` has no parameters", expression.text),
         "remove the brackets");
    return std::nullopt;
  }
  if (target.arguments.size() != expected) {
    fail(expression.span,
         fmt::format("`{}` takes {} argument{}, not {}", expression.text, expected,
                     expected == 1 ? "" : "s", target.arguments.size()),
         "name one instance by its parameters, or use `aggregate(over_instances: all, ...)`");
    return std::nullopt;
  }
  return target;
}

std::size_t ExpressionResolver::parameter_count(StreamId stream) {
  const auto* output = std::get_if<OutputId>(&stream);
  return output != nullptr ? spec()[*output].parameters.size() : 0;
}

std::optional<Pacing::Conjunction> ExpressionResolver::pacing_inputs(const ast::Expr& name) {
  const bool parameter = find_parameter(name.text).has_value();
  const Symbol* symbol = parameter ? nullptr : scope().find(name.text);
  if (const auto* input = std::get_if<InputId>(symbol)) {
    return Pacing::Conjunction{*input};
  }
  const auto* named = std::get_if<ConstantSymbol>(symbol);
  const Value* value = named != nullptr ? std::get_if<Value>(&named->value) : nullptr;
  if (value != nullptr && *value == Value{true}) {
    return Pacing::Conjunction{};
  }
  if (symbol == nullptr && !parameter) {
    report_unknown_name(name);
  } else {
    fail(name.span, fmt::format("`{}` is not an input", name.text),
         "a pacing names the inputs that must arrive; a condition goes after `when`");
  }
  return std::nullopt;
}

OutputId ExpressionResolver::add_hidden_stream(const std::string& stem, Span span) {
  Output hidden;
  hidden.name = resolution_.declared.resolved.draft.stream_names.take(stem, "'");
  hidden.span = span;
  hidden.hidden = true;
  return spec().add(std::move(hidden));
}

}  // namespace lola
