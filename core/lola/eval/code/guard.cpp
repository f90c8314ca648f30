#include "core/lola/eval/code/guard.hpp"

#include <algorithm>
#include <optional>

#include "core/lola/analysis/reads.hpp"

namespace lola::eval {
namespace {

bool is_binary(const Expr& expression, BinaryOp op) {
  const auto* binary = expression.as<expr::Binary>();
  return binary != nullptr && binary->op == op;
}

/// Flattens a chain of one operator.
void collect_terms(const Spec& spec, ExprId id, BinaryOp op, std::vector<ExprId>& terms) {
  if (!is_binary(spec[id], op)) {
    terms.push_back(id);
    return;
  }
  for (const ExprId operand : spec[id].operands) {
    collect_terms(spec, operand, op, terms);
  }
}

std::vector<ExprId> terms_of(const Spec& spec, ExprId id, BinaryOp op) {
  std::vector<ExprId> terms;
  collect_terms(spec, id, op, terms);
  return terms;
}

bool depends_on_instance(const Spec& spec, ExprId id) {
  return contains<expr::Parameter>(spec, id);
}

using PartialKey = std::vector<std::optional<ExprId>>;

/// Notes the parameters that `left == right` fixes, if they are on its left.
void bind(const Spec& spec, ExprId left, ExprId right, PartialKey& key) {
  const auto* parameter = spec[left].as<expr::Parameter>();
  if (parameter != nullptr && !depends_on_instance(spec, right)) {
    key[parameter->position] = right;
  } else if (spec[left].as<expr::Tuple>() != nullptr && spec[right].as<expr::Tuple>() != nullptr) {
    for (std::size_t i = 0; i < spec[left].operands.size(); ++i) {
      bind(spec, spec[left].operands[i], spec[right].operands[i], key);
    }
  }
}

std::vector<Guard::Key> keys_of(const Spec& spec, ExprId condition, PartialKey known);

/// Nothing unless every alternative has keys.
std::vector<Guard::Key> keys_of_any(const Spec& spec, ExprId disjunction, const PartialKey& known) {
  std::vector<Guard::Key> all;
  for (const ExprId alternative : terms_of(spec, disjunction, BinaryOp::logical_or)) {
    const std::vector<Guard::Key> keys = keys_of(spec, alternative, known);
    if (keys.empty()) {
      return {};
    }
    all.insert(all.end(), keys.begin(), keys.end());
  }
  return all;
}

std::vector<Guard::Key> keys_of(const Spec& spec, ExprId condition, PartialKey known) {
  const std::vector<ExprId> conjuncts = terms_of(spec, condition, BinaryOp::logical_and);
  for (const ExprId id : conjuncts) {
    if (is_binary(spec[id], BinaryOp::equal)) {
      bind(spec, spec[id].operands[0], spec[id].operands[1], known);
      bind(spec, spec[id].operands[1], spec[id].operands[0], known);
    }
  }
  if (std::ranges::find(known, std::optional<ExprId>()) == known.end()) {
    Guard::Key key;
    for (const std::optional<ExprId>& part : known) {
      key.push_back(*part);
    }
    return {key};
  }
  for (const ExprId id : conjuncts) {
    if (is_binary(spec[id], BinaryOp::logical_or)) {
      if (std::vector<Guard::Key> keys = keys_of_any(spec, id, known); !keys.empty()) {
        return keys;
      }
    }
  }
  return {};
}

}  // namespace

Guard analyse_guard(const Spec& spec, const Output& output, ExprId when) {
  if (output.parameters.empty()) {
    return {};
  }
  Guard guard{.keys = keys_of(spec, when, PartialKey(output.parameters.size()))};
  if (guard.keys.empty()) {
    guard.preconditions = terms_of(spec, when, BinaryOp::logical_and);
    std::erase_if(guard.preconditions, [&](ExprId id) { return depends_on_instance(spec, id); });
  }
  return guard;
}

}  // namespace lola::eval
