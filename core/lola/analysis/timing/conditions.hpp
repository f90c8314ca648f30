#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/lola/analysis/spec.hpp"

namespace lola {

/// Expressions have the same shape if they are written alike, but for brackets and shorthand.
/// Parameters are alike if they are spawned alike.
enum class Shape : std::uint32_t {};

/// A `when`, as far as RTLola reasons about one: it compares text and knows no arithmetic.
struct Condition {
  enum class Form {
    /// There is no `when`.
    always,
    /// Its terms are joined by `&&`, or there is only one.
    all,
    /// Its terms are joined by `||`.
    any,
    /// Both occur. The one term is the whole.
    mixed,
  };

  Form form = Form::always;
  /// Sorted.
  std::vector<Shape> terms;

  bool operator==(const Condition&) const = default;
};

/// Whether RTLola sees that `conclusion` holds whenever `premise` does.
bool implies(const Condition& premise, const Condition& conclusion);

/// Works out the shapes and conditions of one Spec.
class Conditions {
 public:
  explicit Conditions(const Spec& spec) : spec_(spec) {}

  Condition of(std::optional<ExprId> when, OutputId owner);
  /// Holds when the `when` of any eval clause does.
  Condition of_clauses(OutputId owner);
  Shape of_parameter(OutputId owner, std::size_t position);

 private:
  enum class Connective { none, conjunction, disjunction, negated_compound };

  struct Structure {
    Connective connective = Connective::none;
    std::vector<Shape> operands;
  };

  Shape shape(ExprId id, OutputId owner);
  Shape intern(std::string head, Structure structure);
  Condition classify(Shape whole) const;

  const Spec& spec_;
  std::unordered_map<std::string, Shape> shapes_;
  /// By shape.
  std::vector<Structure> structures_;
  std::unordered_map<OutputId, std::vector<Shape>> parameters_;
};

}  // namespace lola
