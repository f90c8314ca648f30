#include "core/lola/analysis/types/type_solver.hpp"

#include <algorithm>
#include <bit>
#include <ranges>

#include "core/lola/analysis/ids.hpp"
#include "core/lola/analysis/limits.hpp"

namespace lola {
namespace {

constexpr Kinds tuple_kind = kinds::of(TypeKind::tuple);
/// A message shows no more of a tuple.
constexpr std::size_t parts_described = 16;

/// TypeKind lists the preferred kinds of number first.
TypeKind first_kind(Kinds allowed) {
  return static_cast<TypeKind>(std::countr_zero(allowed));
}

std::string describe_scalar(Kinds allowed, int bits) {
  switch (allowed) {
    case kinds::any:
    case kinds::present:
      return "a value";
    case kinds::number:
      return "a number";
    case kinds::negative:
    case kinds::with_sign:
      return "a signed number";
    case kinds::integer:
      return "a whole number";
    case kinds::text:
      return "String or Bytes";
    case kinds::number | kinds::of(TypeKind::boolean):
      return "a number or a Bool";
    case kinds::number | kinds::of(TypeKind::string):
      return "a number or a String";
    default:
      break;
  }
  const Type type{first_kind(allowed), bits};
  if (!type.is_number() || bits != 0) {
    return to_string(type);
  }
  if (type.is_real()) {
    return "a float";
  }
  return type.kind == TypeKind::signed_integer ? "a signed integer" : "an unsigned integer";
}

}  // namespace

Term TypeSolver::add(Node node) {
  node.parent = nodes_.size();
  nodes_.push_back(std::move(node));
  return id_at<Term>(nodes_.size() - 1);
}

Term TypeSolver::exactly(const Type& type) {
  Node node{.kinds = kinds::of(type.kind), .bits = type.bits};
  for (const Type& element : type.elements) {
    node.children.push_back(exactly(element));
  }
  const Term value = add(std::move(node));
  return type.optional ? optional(value) : value;
}

Term TypeSolver::optional(Term value) {
  return add({.kinds = kinds::optional, .children = {value}});
}

Term TypeSolver::tuple(std::vector<Term> elements) {
  return add({.kinds = tuple_kind, .children = std::move(elements)});
}

std::size_t TypeSolver::root(Term term) const {
  std::size_t node = index(term);
  while (nodes_[node].parent != node) {
    node = nodes_[node].parent;
  }
  return node;
}

bool TypeSolver::unify(Term first, Term second) {
  trail_.clear();
  Pairs pending{{first, second}};
  while (!pending.empty()) {
    const auto [left, right] = pending.back();
    pending.pop_back();
    if (!merge(root(left), root(right), pending)) {
      // Only roots are changed, and a root's parent is its own place.
      for (const Node& old : std::views::reverse(trail_)) {
        nodes_[old.parent] = old;
      }
      return false;
    }
  }
  return true;
}

bool TypeSolver::merge(std::size_t first, std::size_t second, Pairs& pending) {
  if (first == second) {
    return true;
  }
  if (nodes_[first].rank < nodes_[second].rank) {
    std::swap(first, second);
  }
  Node& kept = nodes_[first];
  Node& merged = nodes_[second];
  const auto may_grow = [](const Node& node) {
    return node.kinds != tuple_kind || node.open;
  };
  const Node& shorter = kept.children.size() < merged.children.size() ? kept : merged;
  const bool lengths_clash = kept.children.size() != merged.children.size() && !may_grow(shorter);
  const bool widths_clash = kept.bits != 0 && merged.bits != 0 && kept.bits != merged.bits;
  if ((kept.kinds & merged.kinds) == 0 || lengths_clash || widths_clash) {
    return false;
  }
  for (std::size_t i = 0; i < shorter.children.size(); ++i) {
    pending.emplace_back(kept.children[i], merged.children[i]);
  }
  trail_.push_back(kept);
  trail_.push_back(merged);
  kept.open = may_grow(kept) && may_grow(merged);
  kept.kinds &= merged.kinds;
  kept.bits = std::max(kept.bits, merged.bits);
  kept.rank = std::max(kept.rank, merged.rank + 1);
  if (&shorter == &kept) {
    kept.children = merged.children;
  }
  merged.parent = first;
  return true;
}

std::optional<Term> TypeSolver::element(Term term, std::size_t position) {
  if (const Node& known = nodes_[root(term)];
      known.kinds == tuple_kind && position < known.children.size()) {
    return known.children[position];
  }
  Node wanted{.kinds = tuple_kind, .open = true};
  while (wanted.children.size() <= position) {
    wanted.children.push_back(fresh());
  }
  const Term last = wanted.children.back();
  return unify(term, add(std::move(wanted))) ? std::optional(last) : std::nullopt;
}

std::string TypeSolver::describe(Term term) const {
  std::size_t parts_left = parts_described;
  return describe(term, parts_left);
}

std::string TypeSolver::describe(Term term, std::size_t& parts_left) const {
  const Node& node = nodes_[root(term)];
  if (parts_left == 0) {
    return "...";
  }
  --parts_left;
  if (node.kinds == kinds::optional) {
    return describe(node.children[0], parts_left) + " that may be absent";
  }
  if (node.kinds != tuple_kind) {
    return describe_scalar(node.kinds, node.bits);
  }
  std::string elements;
  for (std::size_t i = 0; i < node.children.size() && !elements.ends_with("..."); ++i) {
    elements += (i == 0 ? "" : ", ") + describe(node.children[i], parts_left);
  }
  return "(" + elements + (node.open ? ", ...)" : ")");
}

TypeSolver::Settlement TypeSolver::settle(Term term, Type& type) {
  // One for the tuple itself and one for its being optional.
  constexpr std::size_t most_parts = limits::tuple_values + 2;
  const bool is_optional = kinds_of(term) == kinds::optional;
  std::size_t parts_left = is_optional ? most_parts : most_parts - 1;
  const Settlement settlement = settle(term, type, parts_left);
  parts_settled_ += most_parts - 1 - std::min(parts_left, most_parts - 1);
  return settlement;
}

TypeSolver::Settlement TypeSolver::settle(Term term, Type& type, std::size_t& parts_left) const {
  // This also ends the descent into a type that contains itself.
  if (parts_left == 0) {
    return Settlement::too_large;
  }
  --parts_left;
  const Node& node = nodes_[root(term)];
  if (node.kinds == kinds::optional) {
    type.optional = true;
    return settle(node.children[0], type, parts_left);
  }
  if (!std::has_single_bit(node.kinds) && (node.kinds & ~kinds::number) != 0) {
    return Settlement::unconstrained;
  }
  type.kind = first_kind(node.kinds);
  type.bits = node.bits == 0 && type.is_number() ? 64 : node.bits;
  for (const Term child : node.children) {
    const Settlement settlement = settle(child, type.elements.emplace_back(), parts_left);
    if (settlement != Settlement::settled) {
      return settlement;
    }
  }
  return Settlement::settled;
}

}  // namespace lola
