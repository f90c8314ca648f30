// The part of ExpressionResolver that resolves calls of functions.
#include <utility>

#include <fmt/core.h>
#include <re2/re2.h>

#include "core/base/nearest.hpp"
#include "core/lola/analysis/names/expression_resolver.hpp"

namespace lola {
namespace {

bool takes(const BuiltinFunction& function, std::string_view labels) {
  std::string_view required = function.labels;
  if (!required.ends_with("...")) {
    return labels == required;
  }
  required.remove_suffix(3);
  return labels.starts_with(required);
}

const BuiltinFunction* find_matching_function(const ast::Expr& call) {
  const BuiltinFunction* function = find_function(call.text);
  return function != nullptr && takes(*function, labels_of(call)) ? function : nullptr;
}

bool is_imported(Module module, const Scope& scope) {
  return module == Module::standard ||
         (module == Module::math ? scope.imports_math : scope.imports_regex);
}

/// Empty if the pattern is well-formed.
std::string fault_in_pattern(const std::string& pattern) {
  return re2::RE2(pattern, re2::RE2::Quiet).error();
}

}  // namespace

ExprId ExpressionResolver::resolve_call(const ast::Expr& expression) {
  const std::string labels = labels_of(expression);
  if (expression.text == "delta" && (labels == "_:or:" || labels == "_:dft:")) {
    return delta(expression);
  }
  if (expression.text == "prob" &&
      (labels == "of:" || labels == "of:given:" || labels == "of:given:prior:confidence:")) {
    return probability(expression);
  }
  if (const std::optional<ExprId> form = resolve_form_call(expression)) {
    return *form;
  }
  if (const std::optional<ExprId> place = resolve_place_call(expression)) {
    return *place;
  }
  if (calls_stream(expression)) {
    return access(expression, AccessKind::current, 0, expression.span);
  }
  return resolve_function(expression);
}

/// A stream may have the name of a function. An imported function that fits the call wins.
bool ExpressionResolver::calls_stream(const ast::Expr& expression) {
  const Symbol* symbol = scope().find(expression.text);
  if (symbol == nullptr || std::holds_alternative<ConstantSymbol>(*symbol)) {
    return false;
  }
  const BuiltinFunction* function = find_matching_function(expression);
  const auto* output = std::get_if<OutputId>(symbol);
  const bool parameterized = output != nullptr && parameter_count(*output) > 0;
  return function == nullptr || (parameterized && !is_imported(function->module, scope()));
}

ExprId ExpressionResolver::resolve_function(const ast::Expr& expression) {
  const BuiltinFunction* builtin = find_matching_function(expression);
  if (builtin == nullptr || expression.types.size() > builtin->types) {
    return unknown_call(expression);
  }
  std::vector<ExprId> operands = resolve_all(expression.operands);
  std::vector<Type> types;
  for (const ast::Type& written : expression.types) {
    const std::optional<Type> type = read_type(written, resolution_.report);
    if (!type) {
      return faulty(expression.span);
    }
    types.push_back(*type);
  }
  const Function function = builtin->function;
  if (function == Function::cast) {
    return conversion(expression, types, operands[0]);
  }
  if (!types.empty()) {
    with_type(operands[0], types[0]);
  }
  if (function == Function::min || function == Function::max) {
    return extreme(function, operands, expression.span);
  }
  if (function == Function::matches) {
    return match(expression, std::move(operands));
  }
  return add(expr::Call{function}, std::move(operands), expression.span);
}

ExprId ExpressionResolver::unknown_call(const ast::Expr& expression) {
  const std::string_view name = expression.text;
  if (const std::string_view example = example_of(name); !example.empty()) {
    return fail(expression.name_span, fmt::format("`{}` is not called like this", name),
                fmt::format("write {}", example));
  }
  resolve_all(expression.operands);
  if (scope().doubtful.contains(name) || resolution_.report.has(expression.name_span)) {
    return faulty(expression.span);
  }
  std::vector<std::string> names = callable_names();
  for (const auto& [declared, symbol] : scope().symbols) {
    if (const auto* output = std::get_if<OutputId>(&symbol);
        output != nullptr && parameter_count(*output) > 0 && declared != name) {
      names.emplace_back(declared);
    }
  }
  return fail(
      expression.name_span, fmt::format("unknown function `{}`", name),
      base::did_you_mean(name, names,
                         "there are abs, min, max, round, sqrt, the trigonometric functions, "
                         "cast and format; `a ** b` is a power"));
}

/// A balanced tree of calls with two operands each, so that a long list nests little.
ExprId ExpressionResolver::extreme(Function function, std::span<const ExprId> operands, Span span) {
  if (operands.size() == 1) {
    return operands[0];
  }
  const std::size_t half = (operands.size() + 1) / 2;
  const ExprId left = extreme(function, operands.first(half), span);
  const ExprId right = extreme(function, operands.subspan(half), span);
  return add(expr::Call{function}, {left, right}, span);
}

ExprId ExpressionResolver::conversion(const ast::Expr& expression, std::span<const Type> types,
                                      ExprId operand) {
  const bool widening = expression.text == "widen";
  if (types.size() < (widening ? 1U : 2U)) {
    return fail(expression.name_span,
                widening ? "`widen` needs the type to widen to" : "`cast` needs both its types",
                fmt::format("write {}", example_of(expression.text)));
  }
  for (std::size_t i = 0; i < (widening ? 1U : 2U); ++i) {
    if (!types[i].is_number() || types[i].optional) {
      return fail(expression.types[i].span,
                  fmt::format("`{}` converts numbers only", expression.text),
                  "for a Bool, write `if b then 1 else 0`; for text, `\"{{}}\".format(a)`");
    }
  }
  if (widening) {
    const ExprId result = add(expr::Call{Function::cast}, {operand}, expression.span);
    stated().widenings.push_back(result);
    return with_type(result, types[0]);
  }
  with_type(operand, types[0]);
  return with_type(add(expr::Call{Function::cast}, {operand}, expression.span), types[1]);
}

/// The pattern is compiled before the run.
ExprId ExpressionResolver::match(const ast::Expr& expression, std::vector<ExprId> operands) {
  if (!scope().imports_regex && !scope().doubtful.contains("regex")) {
    return fail(expression.name_span, "`matches` is not imported", "put `import regex` at the top");
  }
  const Expr& pattern = spec()[operands[1]];
  const auto* fixed = pattern.as<expr::Literal>();
  if (fixed == nullptr) {
    return fail(pattern.span, "the pattern of `matches` must be fixed",
                "write a string or the name of a constant");
  }
  if (const auto* text = std::get_if<std::string>(&fixed->value.data)) {
    if (const std::string fault = fault_in_pattern(*text); !fault.empty()) {
      return fail(pattern.span, "bad regular expression: " + fault, "the syntax is that of RE2");
    }
  }
  return add(expr::Call{Function::matches}, std::move(operands), expression.span);
}

ExprId ExpressionResolver::with_type(ExprId expression, const Type& type) {
  stated().expressions[expression].push_back(type);
  return expression;
}

/// `a - a.last(or: default)`
ExprId ExpressionResolver::delta(const ast::Expr& expression) {
  const ast::Expr& stream = expression.operands[0];
  const ExprId current = access(stream, AccessKind::current, 0, stream.span);
  const ExprId past = access(stream, AccessKind::past, 1, stream.span);
  const ExprId previous = with_default(past, expression, expression.operands[1].label);
  return combine(BinaryOp::subtract, current, previous, expression.span);
}

/// `(hits + prior * confidence) / (hits + misses + confidence)`, or 0 before anything is counted.
ExprId ExpressionResolver::probability(const ast::Expr& expression) {
  const Span span = expression.span;
  if (purpose_ != Purpose::value) {
    return fail(expression.name_span, "`prob` can stand only in the value of a stream",
                "write `output p := prob(...)`, and use `p` here");
  }
  if (!candidates_.empty()) {
    return fail(expression.name_span, "`prob` cannot stand in a `where:`", "make it an output");
  }
  const auto add_counter = [&](bool counts_hits) {
    const OutputId stream = add_hidden_stream(
        spec()[definition_.self].name + (counts_hits ? "_hits" : "_misses"), span);
    spec().outputs.back().parameters = spec()[owner_].parameters;
    resolution_.counters.push_back({stream, definition_, &clause_, &expression, counts_hits});
    return stream;
  };
  const OutputId hits = add_counter(true);
  const OutputId misses = add_counter(false);
  const bool has_prior = expression.operands.size() == 4;

  const auto total = [&] {
    const ExprId seen = read_counter(hits, AccessKind::current, span);
    const ExprId all =
        combine(BinaryOp::add, seen, read_counter(misses, AccessKind::current, span), span);
    return has_prior ? combine(BinaryOp::add, all, resolve(expression.operands[3]), span) : all;
  };
  ExprId favourable = read_counter(hits, AccessKind::current, span);
  if (has_prior) {
    const ExprId assumed = add(expr::Binary{BinaryOp::multiply},
                               resolve_all(std::span(expression.operands).subspan(2)), span);
    favourable = combine(BinaryOp::add, favourable, assumed, span);
  }
  const ExprId ratio = combine(BinaryOp::divide, favourable, total(), span);
  const ExprId nothing = literal({0.0}, span);
  const ExprId is_empty = combine(BinaryOp::equal, total(), nothing, span);
  return add(expr::Conditional{}, {is_empty, literal({0.0}, span), ratio}, span);
}

ExprId ExpressionResolver::count(const OutcomeCounter& counter) {
  const Span span = counter.call->span;
  const std::vector<ast::Expr>& arguments = counter.call->operands;
  ExprId counted = resolve(arguments[0]);
  if (!counter.hits) {
    counted = add(expr::Unary{UnaryOp::logical_not}, {counted}, span);
  }
  if (arguments.size() > 1) {
    counted = combine(BinaryOp::logical_and, counted, resolve(arguments[1]), span);
  }
  const ExprId step =
      add(expr::Conditional{}, {counted, literal({1.0}, span), literal({0.0}, span)}, span);
  const ExprId so_far =
      add(expr::Default{},
          {read_counter(counter.stream, AccessKind::past, span), literal({0.0}, span)}, span);
  return combine(BinaryOp::add, so_far, step, span);
}

/// Reads the instance of a counter's stream that has the reader's own parameters.
ExprId ExpressionResolver::read_counter(OutputId stream, AccessKind kind, Span span) {
  std::vector<ExprId> arguments;
  arguments.reserve(parameter_count(stream));
  for (std::uint32_t position = 0; position < parameter_count(stream); ++position) {
    arguments.push_back(add(expr::Parameter{position}, {}, span));
  }
  const std::uint32_t offset = kind == AccessKind::past ? 1 : 0;
  return add(expr::Access{stream, kind, offset}, std::move(arguments), span);
}

}  // namespace lola
