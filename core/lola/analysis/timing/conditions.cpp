#include "core/lola/analysis/timing/conditions.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "core/base/sort_unique.hpp"
#include "core/lola/analysis/builtins.hpp"

namespace lola {
namespace {

bool contains_all(const std::vector<Shape>& terms, const std::vector<Shape>& wanted) {
  return wanted.size() <= terms.size() && std::ranges::all_of(wanted, [&](Shape term) {
           return std::ranges::binary_search(terms, term);
         });
}

/// What tells an expression from others with the same operands.
std::string head_of(const Expr& expression, ExprId id) {
  if (const auto* literal = expression.as<expr::Literal>()) {
    return "literal " + to_string(literal->value);
  }
  if (const auto* access = expression.as<expr::Access>()) {
    const std::size_t stream = std::visit([](auto which) { return index(which); }, access->stream);
    return fmt::format("read {} {} {} {}", access->stream.index(), stream,
                       static_cast<int>(access->kind), access->offset);
  }
  if (const auto* unary = expression.as<expr::Unary>()) {
    return std::string(symbol(unary->op));
  }
  if (const auto* binary = expression.as<expr::Binary>()) {
    return std::string(symbol(binary->op));
  }
  if (const auto* projection = expression.as<expr::Projection>()) {
    return fmt::format(".{}", projection->position);
  }
  if (const auto* call = expression.as<expr::Call>()) {
    return fmt::format("{} {} {}", name(call->function), call->area, to_string(expression.type));
  }
  // Each aggregation in the text has a state of its own, and equals no other.
  if (expression.as<expr::WindowAccess>() != nullptr ||
      expression.as<expr::InstanceAggregation>() != nullptr) {
    return fmt::format("aggregate {}", index(id));
  }
  return fmt::format("node {}", expression.node.index());
}

}  // namespace

bool implies(const Condition& premise, const Condition& conclusion) {
  using enum Condition::Form;
  if (conclusion.form == always || premise == conclusion) {
    return true;
  }
  if (premise.form == all && conclusion.form == all) {
    return contains_all(premise.terms, conclusion.terms);
  }
  const bool alternatives =
      premise.form == any || (premise.form == all && premise.terms.size() == 1);
  return alternatives && conclusion.form == any && contains_all(conclusion.terms, premise.terms);
}

Condition Conditions::of(std::optional<ExprId> when, OutputId owner) {
  return when ? classify(shape(*when, owner)) : Condition{};
}

Condition Conditions::of_clauses(OutputId owner) {
  std::optional<Shape> whole;
  for (const EvalClause& clause : spec_[owner].clauses) {
    if (!clause.when) {
      return {};
    }
    const Shape next = shape(*clause.when, owner);
    whole = whole ? intern("||", {Connective::disjunction, {*whole, next}}) : next;
  }
  return classify(*whole);
}

Shape Conditions::of_parameter(OutputId owner, std::size_t position) {
  if (const auto known = parameters_.find(owner); known != parameters_.end()) {
    return known->second[position];
  }
  const Output& output = spec_[owner];
  const Spawn& spawn = *output.spawn;
  const std::vector<ExprId> values =
      output.parameters.size() == 1 ? std::vector{*spawn.with} : spec_[*spawn.with].operands;
  const Shape guard = spawn.when ? shape(*spawn.when, owner) : intern("always", {});
  std::vector<Shape>& shapes = parameters_[owner];
  for (const ExprId value : values) {
    shapes.push_back(intern("parameter", {.operands = {guard, shape(value, owner)}}));
  }
  return shapes[position];
}

Shape Conditions::shape(ExprId id, OutputId owner) {
  const Expr& expression = spec_[id];
  if (const auto* parameter = expression.as<expr::Parameter>()) {
    return of_parameter(owner, parameter->position);
  }
  Structure structure;
  for (const ExprId operand : expression.operands) {
    structure.operands.push_back(shape(operand, owner));
  }
  std::string head = head_of(expression, id);
  if (head == "&&") {
    structure.connective = Connective::conjunction;
  } else if (head == "||") {
    structure.connective = Connective::disjunction;
  } else if (head == "!" &&
             structures_[index(structure.operands[0])].connective != Connective::none) {
    structure.connective = Connective::negated_compound;
  }
  return intern(std::move(head), std::move(structure));
}

Shape Conditions::intern(std::string head, Structure structure) {
  for (const Shape operand : structure.operands) {
    head += " " + std::to_string(index(operand));
  }
  const auto [entry, is_new] = shapes_.emplace(std::move(head), id_at<Shape>(structures_.size()));
  if (is_new) {
    structures_.push_back(std::move(structure));
  }
  return entry->second;
}

Condition Conditions::classify(Shape whole) const {
  const Connective outermost = structures_[index(whole)].connective;
  std::vector<Shape> terms;
  std::vector<Shape> pending{whole};
  while (!pending.empty()) {
    const Shape next = pending.back();
    pending.pop_back();
    const Structure& structure = structures_[index(next)];
    if (structure.connective == Connective::none) {
      terms.push_back(next);
    } else if (structure.connective == outermost && outermost != Connective::negated_compound) {
      pending.insert(pending.end(), structure.operands.begin(), structure.operands.end());
    } else {
      return {Condition::Form::mixed, {whole}};
    }
  }
  base::sort_unique(terms);
  const bool alternatives = outermost == Connective::disjunction && terms.size() > 1;
  return {alternatives ? Condition::Form::any : Condition::Form::all, std::move(terms)};
}

}  // namespace lola
