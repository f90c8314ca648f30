#include "core/lola/analysis/lowering/builder.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "core/lola/analysis/limits.hpp"
#include "core/lola/analysis/literals.hpp"

namespace lola::lowering {
namespace {

/// In seconds: twice the longest that the scheduler leaves an input unread by default.
constexpr double default_gap = 20;

Type type_of(Formula formula) {
  return formula.builder->spec()[formula.id].type;
}

Formula binary(BinaryOp op, Formula left, Formula right) {
  return left.builder->add(expr::Binary{op}, {left, right},
                           is_comparison(op) ? Type::boolean() : type_of(left));
}

}  // namespace

bool Formula::is(bool truth) const {
  const auto* literal = builder->spec()[id].as<expr::Literal>();
  return literal != nullptr && literal->value == Value{truth};
}

Formula operator&&(Formula left, Formula right) {
  if (left.is(false) || right.is(true)) {
    return left;
  }
  return left.is(true) ? right : binary(BinaryOp::logical_and, left, right);
}

Formula operator||(Formula left, Formula right) {
  if (left.is(true) || right.is(false)) {
    return left;
  }
  return left.is(false) ? right : binary(BinaryOp::logical_or, left, right);
}

Formula operator!(Formula operand) {
  if (operand.is(true) || operand.is(false)) {
    return operand.builder->truth(operand.is(false));
  }
  return operand.builder->add(expr::Unary{UnaryOp::logical_not}, {operand}, Type::boolean());
}

Formula operator+(Formula left, Formula right) {
  return binary(BinaryOp::add, left, right);
}

Formula operator-(Formula left, Formula right) {
  return binary(BinaryOp::subtract, left, right);
}

Formula operator*(Formula left, Formula right) {
  return binary(BinaryOp::multiply, left, right);
}

Formula operator/(Formula left, Formula right) {
  return binary(BinaryOp::divide, left, right);
}

Formula operator<(Formula left, Formula right) {
  return binary(BinaryOp::less, left, right);
}

Formula operator<=(Formula left, Formula right) {
  return binary(BinaryOp::less_equal, left, right);
}

Formula operator>=(Formula left, Formula right) {
  return binary(BinaryOp::greater_equal, left, right);
}

Formula equal(Formula left, Formula right) {
  return binary(BinaryOp::equal, left, right);
}

Formula choose(Formula condition, Formula yes, Formula no) {
  return condition.is(true)
             ? yes
             : yes.builder->add(expr::Conditional{}, {condition, yes, no}, type_of(yes));
}

void Builder::work_for(OutputId owner) {
  owner_ = owner;
  const auto set = draft_.gaps.find(owner);
  gap_ = set == draft_.gaps.end() ? default_gap : set->second;
}

void Builder::fail(Span span, std::string cause, std::string hint) {
  report_.abandon(span, std::move(cause), std::move(hint));
}

Formula Builder::add(Expr::Node node, const std::vector<Formula>& operands, Type type) {
  Expr expression{.node = std::move(node), .type = std::move(type), .span = spec()[owner_].span};
  std::ranges::transform(operands, std::back_inserter(expression.operands), &Formula::id);
  return of(spec().add(std::move(expression)));
}

Formula Builder::rebuild(ExprId id, const std::vector<ExprId>& operands) {
  if (operands == spec()[id].operands) {
    return of(id);
  }
  Expr copy = spec()[id];
  copy.operands = operands;
  return of(spec().add(std::move(copy)));
}

Formula Builder::as_freshness_test(Formula test) {
  Expr copy = spec()[test.id];
  copy.tests_freshness = true;
  return of(spec().add(std::move(copy)));
}

Formula Builder::never() {
  return number(-std::numeric_limits<double>::infinity());
}

Formula Builder::stand_in(const Type& type, bool second) {
  if (type.is_number()) {
    return add(expr::Literal{convert_literal({std::int64_t{second ? 1 : 0}}, type)}, {}, type);
  }
  if (type.kind == TypeKind::boolean) {
    return truth(second);
  }
  if (type.kind == TypeKind::string) {
    return text(second ? "?" : "");
  }
  if (type.elements.empty() || has_optional_part(type)) {
    fail(spec()[owner_].span,
         fmt::format("the latest value of a stream of {} cannot be taken here", to_string(type)),
         "give the part of it that you need a name, as an output");
  }
  std::vector<Formula> elements;
  elements.reserve(type.elements.size());
  for (const Type& element : type.elements) {
    elements.push_back(stand_in(element, second));
  }
  return add(expr::Tuple{}, elements, type);
}

Formula Builder::as_float(Formula value) {
  const Type type = type_of(value);
  if (type.kind == TypeKind::boolean) {
    return choose(value, number(1), number(0));
  }
  return type == Type::float64() ? value
                                 : add(expr::Call{Function::cast}, {value}, Type::float64());
}

Formula Builder::current(StreamId stream) {
  return add(expr::Access{stream}, {}, spec().stream(stream).type);
}

Formula Builder::is_fresh(StreamId stream) {
  return add(expr::Access{stream, AccessKind::is_fresh}, {}, Type::boolean());
}

Formula Builder::last(StreamId stream, Formula otherwise, std::uint32_t offset) {
  return access({stream, AccessKind::past, offset}, otherwise);
}

Formula Builder::hold(StreamId stream, Formula otherwise) {
  return access({stream, AccessKind::hold}, otherwise);
}

Formula Builder::get(StreamId stream, Formula otherwise) {
  return access({stream, AccessKind::get}, otherwise);
}

Formula Builder::access(expr::Access access, Formula otherwise) {
  Type optional = type_of(otherwise);
  optional.optional = true;
  return add(expr::Default{}, {add(access, {}, optional), otherwise}, type_of(otherwise));
}

OutputId Builder::declare(std::string_view role, Type type) {
  std::string stem = fmt::format("{}_{}", spec()[owner_].name, role);
  Output stream;
  stream.name = draft_.stream_names.take(stem, "'");
  stream.type = std::move(type);
  stream.span = spec()[owner_].span;
  stream.hidden = true;
  stream.gap = gap_;
  if (spec().outputs.size() >= limits::streams) {
    fail(stream.span,
         fmt::format("with its forms spelt out, this has more than {} streams", limits::streams),
         "split the rules over several monitors");
  }
  return spec().add(std::move(stream));
}

void Builder::define(OutputId stream, const Cadence& cadence, Formula value) {
  EvalClause clause{.pacing = cadence.pacing, .with = finish(value), .span = spec()[owner_].span};
  if (!cadence.when.is(true)) {
    clause.when = finish(cadence.when);
  }
  spec().outputs[index(stream)].clauses.push_back(std::move(clause));
  if (!cadence.follows.empty()) {
    draft_.follows.emplace(stream, cadence.follows);
  }
}

OutputId Builder::add_stream(std::string_view role, const Cadence& cadence, Formula value) {
  const OutputId stream = declare(role, type_of(value));
  define(stream, cadence, value);
  return stream;
}

void Builder::follow(const Cadence& cadence) {
  if (!cadence.follows.empty()) {
    draft_.follows.emplace(owner_, cadence.follows);
  }
}

ExprId Builder::finish(Formula formula) {
  finished_terms_ += terms_in(formula.id);
  if (finished_terms_ > limits::expressions) {
    fail(spec()[owner_].span,
         fmt::format("with its forms spelt out, this has more than {} terms", limits::expressions),
         "give a part of it a name, as an output of its own");
  }
  return formula.id;
}

std::size_t Builder::terms_in(ExprId id) {
  while (terms_.size() <= index(id)) {
    std::size_t terms = 1;
    for (const ExprId operand : spec().expressions[terms_.size()].operands) {
      terms += terms_[index(operand)];
    }
    terms_.push_back(std::min(terms, limits::expressions + 1));
  }
  return terms_[index(id)];
}

}  // namespace lola::lowering
