#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/lola/analysis/draft.hpp"
#include "core/lola/syntax/report.hpp"

namespace lola::lowering {

class Builder;

/// A typed expression in the making. Its operators build larger ones, so that the lowering reads
/// like the RTLola that it produces.
struct Formula {
  Builder* builder = nullptr;
  ExprId id{};

  bool is(bool truth) const;
};

/// These three leave out a literal `true` or `false`.
Formula operator&&(Formula left, Formula right);
Formula operator||(Formula left, Formula right);
Formula operator!(Formula operand);
Formula operator+(Formula left, Formula right);
Formula operator-(Formula left, Formula right);
Formula operator*(Formula left, Formula right);
Formula operator/(Formula left, Formula right);
Formula operator<(Formula left, Formula right);
Formula operator<=(Formula left, Formula right);
Formula operator>=(Formula left, Formula right);
Formula equal(Formula left, Formula right);
Formula choose(Formula condition, Formula yes, Formula no);

/// When a stream gets its values.
struct Cadence {
  Pacing pacing = unknown_pacing();
  /// Without a pacing: whenever any of these is evaluated. With neither, the pacing is inferred.
  std::vector<StreamId> follows;
  Formula when;

  Cadence only_if(Formula condition) const { return {pacing, follows, when && condition}; }
};

/// Adds expressions and hidden streams to a typed draft.
class Builder {
 public:
  Builder(Draft& draft, Report& report) : draft_(draft), report_(report) {}

  Spec& spec() { return draft_.spec; }
  /// What is added from now on is named after that output, stands at its place, and has its gap.
  void work_for(OutputId owner);
  OutputId owner() const { return owner_; }
  double gap() const { return gap_; }
  void fail(Span span, std::string cause, std::string hint);

  Formula of(ExprId id) { return {this, id}; }
  Formula add(Expr::Node node, const std::vector<Formula>& operands, Type type);
  /// The same expression over other operands.
  Formula rebuild(ExprId id, const std::vector<ExprId>& operands);
  /// Marks a Bool as Expr::tests_freshness.
  Formula as_freshness_test(Formula test);

  Formula number(double value) { return add(expr::Literal{{value}}, {}, Type::float64()); }
  Formula truth(bool value) { return add(expr::Literal{{value}}, {}, Type::boolean()); }
  Formula text(std::string value) {
    return add(expr::Literal{{std::move(value)}}, {}, Type::string());
  }
  Formula now() { return add(expr::Now{}, {}, Type::float64()); }
  /// A time before all others.
  Formula never();
  /// One of two different values of the type, to stand in for a missing one.
  Formula stand_in(const Type& type, bool second = false);
  /// A number, or a Bool as 0 or 1, as a Float64.
  Formula as_float(Formula value);

  Formula current(StreamId stream);
  Formula is_fresh(StreamId stream);
  Formula last(StreamId stream, Formula otherwise, std::uint32_t offset = 1);
  Formula hold(StreamId stream, Formula otherwise);
  Formula get(StreamId stream, Formula otherwise);

  /// A stream that define() must complete. Its name ends in `role`.
  OutputId declare(std::string_view role, Type type);
  void define(OutputId stream, const Cadence& cadence, Formula value);
  OutputId add_stream(std::string_view role, const Cadence& cadence, Formula value);
  /// Gives an existing clause of the owner the cadence's streams to follow.
  void follow(const Cadence& cadence);
  /// Abandons the compilation if the formula, spelt out, takes it past the limits.
  ExprId finish(Formula formula);

 private:
  Formula access(expr::Access access, Formula otherwise);
  std::size_t terms_in(ExprId id);

  Draft& draft_;
  Report& report_;
  OutputId owner_{};
  double gap_ = 0;
  /// By expression, as far as they have been asked for.
  std::vector<std::size_t> terms_;
  std::size_t finished_terms_ = 0;
};

}  // namespace lola::lowering
