#pragma once

#include <string_view>
#include <vector>

#include "core/lola/analysis/draft.hpp"
#include "core/lola/analysis/types/type_solver.hpp"
#include "core/lola/syntax/report.hpp"

namespace lola {

/// The terms that stand for the types of a Spec, by id.
struct Terms {
  std::vector<Term> inputs;
  std::vector<Term> outputs;
  /// By output, then by position.
  std::vector<std::vector<Term>> parameters;
  std::vector<Term> expressions;
};

/// The typing rules of expressions. After a fault, the expression's type is left free, so that
/// what contains it is not blamed as well.
class ExpressionTyper {
 public:
  ExpressionTyper(const Resolved& resolved, TypeSolver& solver, Terms& terms, Report& report)
      : spec_(resolved.draft.spec),
        stated_(resolved.stated),
        solver_(solver),
        terms_(terms),
        report_(report) {}

  /// Demands a type of one of the owner's expressions. `what` names its role: "a condition".
  void require(OutputId owner, ExprId id, Term expected, std::string_view what);

 private:
  Term infer(ExprId id);
  Term record(ExprId id, Term term);
  bool expect(ExprId id, Term found, Term expected, std::string_view what);
  Term operand(ExprId id, Term expected, std::string_view what);
  Term operand(ExprId id, Kinds allowed, std::string_view what);
  Term common(const Expr& parent, Term first, Term second, std::string_view what);
  Term pair(const Expr& parent, Kinds allowed, std::string_view op);
  std::string hint(Term found, Term expected) const;
  Term boolean() { return solver_.exactly(Type::boolean()); }

  Term stream(StreamId id, const Expr& access);
  Term aggregate(Aggregator aggregator, Term values, const Expr& site);
  Term aggregated(Term values, Term expected, Aggregator aggregator, const Expr& site);
  Term present_value(ExprId id);
  Term form(Function function, const std::vector<ExprId>& arguments);
  Term project(const Expr& projection, Term tuple);

  Term rule(const expr::Literal& literal, const Expr& expression);
  Term rule(const expr::Now& now, const Expr& expression);
  Term rule(const expr::Parameter& parameter, const Expr& expression);
  Term rule(const expr::CandidateParameter& parameter, const Expr& expression);
  Term rule(const expr::Access& access, const Expr& expression);
  Term rule(const expr::WindowAccess& access, const Expr& expression);
  Term rule(const expr::InstanceAggregation& instances, const Expr& expression);
  Term rule(const expr::Default& fallback, const Expr& expression);
  Term rule(const expr::Unary& unary, const Expr& expression);
  Term rule(const expr::Binary& binary, const Expr& expression);
  Term rule(const expr::Conditional& conditional, const Expr& expression);
  Term rule(const expr::Tuple& tuple, const Expr& expression);
  Term rule(const expr::Projection& projection, const Expr& expression);
  Term rule(const expr::Call& call, const Expr& expression);

  const Spec& spec_;
  const StatedTypes& stated_;
  TypeSolver& solver_;
  Terms& terms_;
  Report& report_;
  OutputId owner_{};
};

/// Abandons the compilation once the solver has done more than the limit allows.
void check_effort(const TypeSolver& solver, Span span, Report& report);

}  // namespace lola
