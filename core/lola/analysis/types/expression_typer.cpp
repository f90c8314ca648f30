#include "core/lola/analysis/types/expression_typer.hpp"

#include <string>
#include <utility>

#include <fmt/core.h>

#include "core/lola/analysis/builtins.hpp"
#include "core/lola/analysis/limits.hpp"

namespace lola {
namespace {

const Type byte{TypeKind::unsigned_integer, 8};

Kinds operand_kinds(BinaryOp op) {
  switch (op) {
    case BinaryOp::logical_and:
    case BinaryOp::logical_or:
      return kinds::of(TypeKind::boolean);
    case BinaryOp::bit_and:
    case BinaryOp::bit_or:
    case BinaryOp::bit_xor:
    case BinaryOp::shift_left:
    case BinaryOp::shift_right:
      return kinds::integer;
    default:
      return is_comparison(op) ? kinds::any : kinds::number;
  }
}

Kinds operand_kinds(UnaryOp op) {
  if (op == UnaryOp::logical_not) {
    return kinds::of(TypeKind::boolean);
  }
  return op == UnaryOp::negate ? kinds::number : kinds::integer;
}

/// A logical operator goes unnamed, since it may stand for `->`.
std::string operand_role(Kinds allowed, std::string_view op) {
  return allowed == kinds::of(TypeKind::boolean) ? "a condition"
                                                 : fmt::format("an operand of `{}`", op);
}

/// Whether an aggregation of nothing has a value.
bool is_total(Aggregation kind) {
  return kind == Aggregation::count || kind == Aggregation::sum || kind == Aggregation::integral ||
         kind == Aggregation::forall || kind == Aggregation::exists;
}

}  // namespace

void check_effort(const TypeSolver& solver, Span span, Report& report) {
  if (solver.effort() > limits::type_parts) {
    report.abandon(span, "the types of this specification are too large to check",
                   "use fewer or smaller tuples");
  }
}

void ExpressionTyper::require(OutputId owner, ExprId id, Term expected, std::string_view what) {
  owner_ = owner;
  expect(id, infer(id), expected, what);
}

Term ExpressionTyper::infer(ExprId id) {
  const Expr& expression = spec_[id];
  check_effort(solver_, expression.span, report_);
  return record(
      id, std::visit([&](const auto& node) { return rule(node, expression); }, expression.node));
}

Term ExpressionTyper::record(ExprId id, Term term) {
  if (const auto stated = stated_.expressions.find(id); stated != stated_.expressions.end()) {
    for (const Type& type : stated->second) {
      if (!expect(id, term, solver_.exactly(type), "this argument")) {
        term = solver_.fresh();
      }
    }
  }
  terms_.expressions[index(id)] = term;
  return term;
}

bool ExpressionTyper::expect(ExprId id, Term found, Term expected, std::string_view what) {
  if (solver_.unify(found, expected)) {
    return true;
  }
  const bool absent = solver_.kinds_of(found) == kinds::optional &&
                      (solver_.kinds_of(expected) & kinds::optional) == 0;
  report_.error(spec_[id].span,
                absent ? "this may have no value"
                       : fmt::format("{} must be {}, but it is {}", what,
                                     solver_.describe(expected), solver_.describe(found)),
                hint(found, expected));
  return false;
}

/// The operand's type, or a free one if it is not as expected.
Term ExpressionTyper::operand(ExprId id, Term expected, std::string_view what) {
  return expect(id, infer(id), expected, what) ? expected : solver_.fresh();
}

Term ExpressionTyper::operand(ExprId id, Kinds allowed, std::string_view what) {
  return operand(id, solver_.fresh(allowed), what);
}

/// The one type of two parts of `parent`.
Term ExpressionTyper::common(const Expr& parent, Term first, Term second, std::string_view what) {
  if (solver_.unify(first, second)) {
    return first;
  }
  report_.error(parent.span,
                fmt::format("{} must have one type, but they are {} and {}", what,
                            solver_.describe(first), solver_.describe(second)),
                hint(first, second));
  return solver_.fresh();
}

/// The one type of the two operands of `op`.
Term ExpressionTyper::pair(const Expr& parent, Kinds allowed, std::string_view op) {
  const Term left = infer(parent.operands[0]);
  const Term right = infer(parent.operands[1]);
  const std::string what = operand_role(allowed, op);
  // In `a & b` on two Bools the fault is the operator, and one message says so.
  if (!expect(parent.operands[0], left, solver_.fresh(allowed), what) ||
      !expect(parent.operands[1], right, solver_.fresh(allowed), what)) {
    return solver_.fresh();
  }
  return common(parent, left, right, fmt::format("the operands of `{}`", op));
}

std::string ExpressionTyper::hint(Term found, Term expected) const {
  const Kinds is = solver_.kinds_of(found);
  const Kinds wanted = solver_.kinds_of(expected);
  const auto within = [](Kinds some, Kinds all) {
    return (some & ~all) == 0;
  };
  const Kinds truth = kinds::of(TypeKind::boolean);
  if (is == kinds::optional || wanted == kinds::optional) {
    return "say what stands in for a missing value: append `.defaults(to: VALUE)`";
  }
  if (within(is, kinds::number) && within(wanted, kinds::number)) {
    return "numbers never convert by themselves; use `cast<From, To>(value)`";
  }
  if (within(is, kinds::number) && wanted == truth) {
    return "compare it with something, as in `a > 0`";
  }
  if (is == truth && within(wanted, kinds::number)) {
    return "join conditions with `&&` and `||`; `if c then 1 else 0` makes a number of one";
  }
  if (wanted == kinds::of(TypeKind::string) || is == kinds::of(TypeKind::string)) {
    return "to put a value into a text, write `f\"at {speed} km/h\"`";
  }
  return "check the declared types of the streams that it reads";
}

/// The type of the stream's values. The operands of `access` name its instance.
Term ExpressionTyper::stream(StreamId id, const Expr& access) {
  if (const auto* input = std::get_if<InputId>(&id)) {
    return terms_.inputs[index(*input)];
  }
  const std::size_t output = index(std::get<OutputId>(id));
  for (std::size_t i = 0; i < access.operands.size(); ++i) {
    operand(access.operands[i], terms_.parameters[output][i], "this argument");
  }
  return terms_.outputs[output];
}

Term ExpressionTyper::aggregated(Term values, Term expected, Aggregator aggregator,
                                 const Expr& site) {
  if (solver_.unify(values, expected)) {
    return expected;
  }
  report_.error(site.span,
                fmt::format("for `{}` each value must be {}, but they are {}", name(aggregator),
                            solver_.describe(expected), solver_.describe(values)),
                "aggregate an output that converts them");
  return solver_.fresh();
}

Term ExpressionTyper::aggregate(Aggregator aggregator, Term values, const Expr& site) {
  const auto needs = [&](Kinds allowed) {
    return aggregated(values, solver_.fresh(allowed), aggregator, site);
  };
  const Kinds truth = kinds::of(TypeKind::boolean);
  switch (aggregator.kind) {
    case Aggregation::count:
      return solver_.fresh(kinds::of(TypeKind::unsigned_integer));
    case Aggregation::min:
    case Aggregation::max:
      return needs(site.as<expr::WindowAccess>() != nullptr
                       ? kinds::number
                       : kinds::number | kinds::of(TypeKind::string));
    case Aggregation::integral:
      needs(kinds::number);
      return solver_.fresh(kinds::real);
    case Aggregation::last:
      return needs(kinds::number | truth);
    case Aggregation::variance:
    case Aggregation::standard_deviation:
      return needs(kinds::real);
    case Aggregation::covariance: {
      const Term real = solver_.fresh(kinds::real);
      aggregated(values, solver_.tuple({real, real}), aggregator, site);
      return real;
    }
    case Aggregation::forall:
    case Aggregation::exists:
      return needs(truth);
    case Aggregation::true_ratio:
      needs(truth);
      return solver_.fresh(kinds::real);
    default:
      return needs(kinds::number);
  }
}

/// The type of an optional expression's value. A default reaches through positions, as in
/// `pair.hold().0.defaults(to: 1)`.
Term ExpressionTyper::present_value(ExprId id) {
  const Expr& expression = spec_[id];
  if (expression.as<expr::Projection>() != nullptr) {
    const Term element = project(expression, present_value(expression.operands[0]));
    record(id, solver_.optional(element));
    return element;
  }
  const Term value = solver_.fresh();
  if (!solver_.unify(infer(id), solver_.optional(value))) {
    report_.error(expression.span, "this always has a value, so it takes no default",
                  "remove the default; for the latest value of a stream, write `a.hold(or: ...)`");
  }
  return value;
}

Term ExpressionTyper::project(const Expr& projection, Term tuple) {
  const std::uint32_t position = projection.as<expr::Projection>()->position;
  if (const std::optional<Term> element = solver_.element(tuple, position)) {
    return *element;
  }
  report_.error(projection.span,
                fmt::format("there is no position {} in {}", position, solver_.describe(tuple)),
                solver_.kinds_of(tuple) == kinds::optional ? "append `.defaults(to: VALUE)`"
                                                           : "a tuple's positions count from 0");
  return solver_.fresh();
}

Term ExpressionTyper::rule(const expr::Literal& literal, const Expr& /*expression*/) {
  const auto& data = literal.value.data;
  if (const auto* whole = std::get_if<std::int64_t>(&data)) {
    return solver_.fresh(*whole < 0 ? kinds::negative : kinds::number);
  }
  if (std::holds_alternative<double>(data)) {
    return solver_.fresh(kinds::real);
  }
  if (std::holds_alternative<std::string>(data)) {
    return solver_.exactly(Type::string());
  }
  // What is left is a faulty expression, or an unsigned constant, which states its type.
  return std::holds_alternative<bool>(data) ? boolean() : solver_.fresh();
}

Term ExpressionTyper::rule(const expr::Now& /*now*/, const Expr& /*expression*/) {
  return solver_.exactly(Type::float64());
}

Term ExpressionTyper::rule(const expr::Parameter& parameter, const Expr& /*expression*/) {
  return terms_.parameters[index(owner_)][parameter.position];
}

Term ExpressionTyper::rule(const expr::CandidateParameter& parameter, const Expr& /*expression*/) {
  return terms_.parameters[index(parameter.stream)][parameter.position];
}

Term ExpressionTyper::rule(const expr::Access& access, const Expr& expression) {
  const Term value = stream(access.stream, expression);
  if (access.kind == AccessKind::is_fresh) {
    return boolean();
  }
  return access.kind == AccessKind::current ? value : solver_.optional(value);
}

Term ExpressionTyper::rule(const expr::WindowAccess& access, const Expr& expression) {
  const Window& window = spec_[access.window];
  const Term result = aggregate(window.aggregator, stream(window.target, expression), expression);
  return is_total(window.aggregator.kind) && !window.exact ? result : solver_.optional(result);
}

Term ExpressionTyper::rule(const expr::InstanceAggregation& instances, const Expr& expression) {
  for (const ExprId condition : expression.operands) {
    operand(condition, boolean(), "a condition");
  }
  const Term values = terms_.outputs[index(instances.stream)];
  const Term result = aggregate(instances.aggregator, values, expression);
  return is_total(instances.aggregator.kind) ? result : solver_.optional(result);
}

Term ExpressionTyper::rule(const expr::Default& /*fallback*/, const Expr& expression) {
  const Term value = present_value(expression.operands[0]);
  return operand(expression.operands[1], value, "the default");
}

Term ExpressionTyper::rule(const expr::Unary& unary, const Expr& expression) {
  const Kinds allowed = operand_kinds(unary.op);
  return operand(expression.operands[0], allowed, operand_role(allowed, symbol(unary.op)));
}

Term ExpressionTyper::rule(const expr::Binary& binary, const Expr& expression) {
  const Term both = pair(expression, operand_kinds(binary.op), symbol(binary.op));
  return is_comparison(binary.op) ? boolean() : both;
}

Term ExpressionTyper::rule(const expr::Conditional& /*conditional*/, const Expr& expression) {
  operand(expression.operands[0], boolean(), "a condition");
  const Term first = infer(expression.operands[1]);
  return common(expression, first, infer(expression.operands[2]), "the branches of `if`");
}

Term ExpressionTyper::rule(const expr::Tuple& /*tuple*/, const Expr& expression) {
  std::vector<Term> elements;
  elements.reserve(expression.operands.size());
  for (const ExprId element : expression.operands) {
    elements.push_back(infer(element));
  }
  return solver_.tuple(std::move(elements));
}

Term ExpressionTyper::rule(const expr::Projection& /*projection*/, const Expr& expression) {
  return project(expression, infer(expression.operands[0]));
}

Term ExpressionTyper::form(Function function, const std::vector<ExprId>& arguments) {
  if (function == Function::placeholder) {
    infer(arguments[0]);
    if (arguments.size() > 1) {
      operand(arguments[1], solver_.exactly(byte), "the number of decimal places");
    }
    return solver_.exactly(Type::string());
  }
  const bool is_timed = function == Function::lasting || function == Function::rate;
  if (arguments.size() > 1) {
    operand(arguments[1], is_timed ? solver_.exactly(Type::float64()) : boolean(), "a condition");
  }
  if (function == Function::lasting || function == Function::until) {
    operand(arguments[0], boolean(), "a condition");
    return boolean();
  }
  if (function == Function::rate) {
    operand(arguments[0], kinds::number, "the argument of `rate`");
  } else {
    operand(arguments[0], kinds::number | kinds::of(TypeKind::boolean), "the argument of `total`");
  }
  return solver_.exactly(Type::float64());
}

Term ExpressionTyper::rule(const expr::Call& call, const Expr& expression) {
  const std::vector<ExprId>& arguments = expression.operands;
  if (is_form(call.function)) {
    return form(call.function, arguments);
  }
  const std::string what = fmt::format("the argument of `{}`", name(call.function));
  switch (call.function) {
    case Function::cast:
      operand(arguments[0], kinds::number, "what is converted");
      return solver_.fresh(kinds::number);
    case Function::abs:
      return operand(arguments[0], kinds::with_sign, what);
    case Function::min:
    case Function::max:
      return pair(expression, kinds::number, name(call.function));
    case Function::round:
      operand(arguments[1], solver_.exactly(byte), "the number of decimal places");
      operand(arguments[0], kinds::real, what);
      return solver_.exactly(Type::float64());
    case Function::at:
      operand(arguments[0], kinds::of(TypeKind::bytes), what);
      operand(arguments[1], solver_.exactly(byte), "the index");
      return solver_.optional(solver_.exactly(byte));
    case Function::format:
      for (std::size_t i = 1; i < arguments.size(); ++i) {
        infer(arguments[i]);
      }
      return operand(arguments[0], kinds::of(TypeKind::string), "the pattern");
    case Function::inside:
      operand(arguments[0], kinds::real, "the latitude");
      operand(arguments[1], kinds::real, "the longitude");
      return boolean();
    case Function::matches:
      operand(arguments[0], kinds::text, what);
      operand(arguments[1], kinds::of(TypeKind::string), "the pattern");
      return boolean();
    default:
      return operand(arguments[0], kinds::real, what);
  }
}

}  // namespace lola
