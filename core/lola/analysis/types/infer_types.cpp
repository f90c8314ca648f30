#include <utility>

#include <fmt/core.h>

#include "core/lola/analysis/components.hpp"
#include "core/lola/analysis/limits.hpp"
#include "core/lola/analysis/literals.hpp"
#include "core/lola/analysis/passes.hpp"
#include "core/lola/analysis/reads.hpp"
#include "core/lola/analysis/types/expression_typer.hpp"

namespace lola {
namespace {

Dependencies all_dependencies(const Spec& spec) {
  Dependencies graph(spec.outputs.size());
  for (std::size_t i = 0; i < graph.size(); ++i) {
    for (const Part& part : parts_of(spec.outputs[i])) {
      for (const Read& read : reads_of(spec, part)) {
        if (const auto* target = std::get_if<OutputId>(&read.target)) {
          graph[i].push_back(*target);
        }
      }
    }
  }
  return graph;
}

class TypeInference {
 public:
  TypeInference(Resolved& resolved, Report& report)
      : spec_(resolved.draft.spec),
        stated_(resolved.stated),
        report_(report),
        typer_(resolved, solver_, terms_, report) {}

  void run() {
    declare_terms();
    // A stream is typed before its readers, so that a misuse is blamed and not the definition.
    for (const std::vector<OutputId>& component : components(all_dependencies(spec_))) {
      for (const OutputId id : component) {
        constrain_spawn(id);
      }
      for (const OutputId id : component) {
        constrain_values(id);
      }
      for (const OutputId id : component) {
        constrain_conditions(id);
      }
    }
    narrow_widened_operands();
    settle_all();
    check_widenings();
  }

 private:
  void declare_terms() {
    for (const Input& input : spec_.inputs) {
      terms_.inputs.push_back(solver_.exactly(input.type));
    }
    for (const Output& output : spec_.outputs) {
      const Term term =
          solver_.fresh(output.trigger ? kinds::of(TypeKind::string) : kinds::present);
      const auto stated = stated_.outputs.find(id_at<OutputId>(terms_.outputs.size()));
      if (stated != stated_.outputs.end()) {
        apply_stated(term, stated->second, output.span);
      }
      terms_.outputs.push_back(term);
      std::vector<Term>& parameters = terms_.parameters.emplace_back();
      while (parameters.size() < output.parameters.size()) {
        parameters.push_back(solver_.fresh(kinds::present));
      }
    }
    for (const StatedTypes::OfParameter& stated : stated_.parameters) {
      apply_stated(terms_.parameters[index(stated.stream)][stated.position], stated.type,
                   stated.span);
    }
    // Stays the term of what a faulty expression left behind.
    terms_.expressions.assign(spec_.expressions.size(), solver_.exactly(Type::boolean()));
  }

  void apply_stated(Term term, const Type& type, Span span) {
    check_effort(solver_, span, report_);
    if (solver_.unify(term, solver_.exactly(type))) {
      return;
    }
    if (type.optional) {
      report_.error(span, "a stream or a parameter cannot be optional",
                    "remove the `?`, and give the value a default");
    } else {
      report_.error(span,
                    fmt::format("this is {}, not {}", solver_.describe(term), to_string(type)),
                    "correct the type, or leave it out");
    }
  }

  void constrain_spawn(OutputId id) {
    const std::optional<Spawn>& spawn = spec_[id].spawn;
    if (!spawn || !spawn->with) {
      return;
    }
    const std::vector<Term>& parameters = terms_.parameters[index(id)];
    if (parameters.size() == 1) {
      typer_.require(id, *spawn->with, parameters[0], "the parameter's value");
      return;
    }
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      typer_.require(id, spec_[*spawn->with].operands[i], parameters[i], "the parameter's value");
    }
    terms_.expressions[index(*spawn->with)] = solver_.tuple(parameters);
  }

  void constrain_values(OutputId id) {
    const Output& output = spec_[id];
    const std::string what =
        output.trigger ? "a trigger's message" : fmt::format("the value of `{}`", output.name);
    for (const EvalClause& clause : output.clauses) {
      typer_.require(id, clause.with, terms_.outputs[index(id)], what);
    }
  }

  void constrain_conditions(OutputId id) {
    for (const Part& part : parts_of(spec_[id])) {
      if (part.when) {
        typer_.require(id, *part.when, solver_.exactly(Type::boolean()), "a condition");
      }
    }
  }

  /// The literal in `widen<UInt8>(1)` is a UInt64, and that in `widen<Float32>(1.0)` a Float32.
  void narrow_widened_operands() {
    for (const ExprId id : stated_.widenings) {
      const Term to = terms_.expressions[index(id)];
      const Term from = terms_.expressions[index(spec_[id].operands[0])];
      const Kinds kind = solver_.kinds_of(to);
      if ((kind & kinds::integer) != 0 || !solver_.unify(from, to)) {
        solver_.unify(from, solver_.fresh(kind));
      }
    }
  }

  void settle_all() {
    for (std::size_t i = 0; i < spec_.outputs.size(); ++i) {
      Output& output = spec_.outputs[i];
      output.type = settle(terms_.outputs[i], output.span);
      for (std::size_t position = 0; position < output.parameters.size(); ++position) {
        output.parameters[position].type = settle(terms_.parameters[i][position], output.span);
      }
    }
    for (std::size_t i = 0; i < spec_.expressions.size(); ++i) {
      Expr& expression = spec_.expressions[i];
      expression.type = settle(terms_.expressions[i], expression.span);
      if (auto* literal = std::get_if<expr::Literal>(&expression.node)) {
        literal->value = convert_literal(std::move(literal->value), expression.type);
      }
    }
  }

  Type settle(Term term, Span span) {
    Type type;
    const TypeSolver::Settlement settlement = solver_.settle(term, type);
    check_effort(solver_, span, report_);
    if (settlement == TypeSolver::Settlement::too_large) {
      report_.abandon(
          span, fmt::format("this type holds more than {} values, or itself", limits::tuple_values),
          "split the tuple into several streams");
    }
    // Any other fault leaves types free, and that is not worth a message.
    if (settlement == TypeSolver::Settlement::unconstrained && report_.empty()) {
      report_.error(span, "nothing says what type this has",
                    "state it, as in `output x : Float64 := ...`");
    }
    return type;
  }

  void check_widenings() {
    for (const ExprId id : stated_.widenings) {
      const Type& to = spec_[id].type;
      const Type& from = spec_[spec_[id].operands[0]].type;
      if (to.is_number() && from.is_number() && (from.kind != to.kind || from.bits > to.bits)) {
        report_.error(spec_[id].span,
                      fmt::format("{} does not widen to {}", to_string(from), to_string(to)),
                      fmt::format("write `cast<{}, {}>(...)`", to_string(from), to_string(to)));
      }
    }
  }

  Spec& spec_;
  const StatedTypes& stated_;
  Report& report_;
  TypeSolver solver_;
  Terms terms_;
  ExpressionTyper typer_;
};

}  // namespace

Typed infer_types(Resolved resolved, Report& report) {
  TypeInference(resolved, report).run();
  return {std::move(resolved.draft)};
}

}  // namespace lola
