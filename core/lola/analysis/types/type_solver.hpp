#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/lola/analysis/type.hpp"

namespace lola {

/// The kinds that a type may still turn out to have, a bit for each.
using Kinds = unsigned;

namespace kinds {

constexpr Kinds of(TypeKind kind) {
  return 1U << static_cast<unsigned>(kind);
}

inline constexpr Kinds optional = of(TypeKind::tuple) << 1U;
inline constexpr Kinds present = optional - 1;
inline constexpr Kinds any = present | optional;
inline constexpr Kinds integer = of(TypeKind::signed_integer) | of(TypeKind::unsigned_integer);
inline constexpr Kinds real =
    of(TypeKind::floating) | of(TypeKind::signed_fixed) | of(TypeKind::unsigned_fixed);
inline constexpr Kinds number = integer | real;
/// What a negative whole literal can be.
inline constexpr Kinds negative = number & ~of(TypeKind::unsigned_integer);
inline constexpr Kinds with_sign = negative & ~of(TypeKind::unsigned_fixed);
inline constexpr Kinds text = of(TypeKind::string) | of(TypeKind::bytes);

}  // namespace kinds

/// A type of which more may be learnt.
enum class Term : std::uint32_t {};

/// Finds types by unification.
class TypeSolver {
 public:
  Term fresh(Kinds allowed = kinds::any) { return add({.kinds = allowed}); }
  Term exactly(const Type& type);
  Term optional(Term value);
  Term tuple(std::vector<Term> elements);

  /// Makes the two the same type. If they cannot be, nothing changes.
  bool unify(Term first, Term second);
  /// Makes the term a tuple with that position, if it can be.
  std::optional<Term> element(Term term, std::size_t position);

  Kinds kinds_of(Term term) const { return nodes_[root(term)].kinds; }
  /// For messages: "Int64", "a whole number", "(Bool, a number)".
  std::string describe(Term term) const;

  enum class Settlement { settled, unconstrained, too_large };

  /// Takes Int64, UInt64 or Float64 for a number that nothing narrows down further.
  Settlement settle(Term term, Type& type);

  /// The terms made and the parts of the types settled.
  std::size_t effort() const { return nodes_.size() + parts_settled_; }

 private:
  struct Node {
    std::size_t parent = 0;
    /// Bounds the length of a path to the root.
    std::size_t rank = 0;
    Kinds kinds = kinds::any;
    /// 0 while unknown.
    int bits = 0;
    /// A tuple that may have further elements.
    bool open = false;
    /// A tuple's elements, or the value of an optional.
    std::vector<Term> children;
  };

  using Pairs = std::vector<std::pair<Term, Term>>;

  Term add(Node node);
  std::size_t root(Term term) const;
  bool merge(std::size_t first, std::size_t second, Pairs& pending);
  std::string describe(Term term, std::size_t& parts_left) const;
  Settlement settle(Term term, Type& type, std::size_t& parts_left) const;

  std::vector<Node> nodes_;
  /// The nodes as they were before the current unification changed them.
  std::vector<Node> trail_;
  std::size_t parts_settled_ = 0;
};

}  // namespace lola
