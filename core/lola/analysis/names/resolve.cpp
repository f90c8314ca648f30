#include <utility>

#include <fmt/core.h>

#include "core/base/time.hpp"
#include "core/lola/analysis/names/expression_resolver.hpp"
#include "core/lola/analysis/names/tags.hpp"
#include "core/lola/analysis/passes.hpp"
#include "core/lola/analysis/timing/pacing_algebra.hpp"

namespace lola {
namespace {

using Alternatives = std::vector<Pacing::Conjunction>;

/// Resolves the clauses of one output.
class OutputResolver {
 public:
  OutputResolver(Resolution& resolution, PacingAlgebra& algebra, OutputId id, Definition definition)
      : resolution_(resolution), algebra_(algebra), id_(id), definition_(definition) {}

  void resolve_declared() {
    if (definition_.body == nullptr) {
      const ast::Clause none{.span = output().span};
      const ExprId value = resolver(none, Purpose::value).faulty(none.span);
      output().clauses.push_back({.pacing = unknown_pacing(), .with = value, .span = none.span});
      return;
    }
    resolve_life_cycle();
    for (const ast::Clause& text : body().clauses) {
      EvalClause clause = eval_clause(text);
      output().clauses.push_back(std::move(clause));
    }
    check_clause_pacings();
  }

  void resolve_counter(const OutcomeCounter& counter) {
    resolve_life_cycle();
    EvalClause clause{.pacing = unknown_pacing(),
                      .when = condition(*counter.clause),
                      .with = resolver(*counter.clause, Purpose::value).count(counter),
                      .span = counter.call->span};
    output().clauses.push_back(std::move(clause));
  }

 private:
  Draft& draft() { return resolution_.declared.resolved.draft; }
  /// Resolving an expression may add hidden outputs, which moves this one.
  Output& output() { return draft().spec.outputs[index(id_)]; }
  const ast::Output& body() const { return *definition_.body; }

  ExpressionResolver resolver(const ast::Clause& clause, Purpose purpose) {
    return {resolution_, id_, definition_, clause, purpose};
  }

  std::optional<ExprId> resolve(const std::optional<ast::Expr>& text, const ast::Clause& clause,
                                Purpose purpose) {
    return text ? std::optional(resolver(clause, purpose).resolve(*text)) : std::nullopt;
  }

  void fail(Span span, std::string cause, std::string hint) {
    resolution_.report.error(span, std::move(cause), std::move(hint));
    draft().faulty.insert(id_);
  }

  void count_text(Span span) { resolution_.count_text(span.end - span.begin, output().span); }

  void resolve_life_cycle() {
    if (const std::optional<ast::Clause>& text = body().spawn) {
      count_text(text->span);
      Spawn spawn{.pacing = pacing(*text, PacingKind::global, false),
                  .when = resolve(text->when, *text, Purpose::spawn),
                  .with = resolve(text->with, *text, Purpose::spawn)};
      output().spawn = std::move(spawn);
    }
    check_spawn_values();
    if (const std::optional<ast::Clause>& text = body().close) {
      count_text(text->span);
      ExpressionResolver close = resolver(*text, Purpose::condition);
      const ExprId when =
          text->when ? close.resolve(*text->when) : close.literal({true}, text->span);
      Pacing paced = pacing(*text, PacingKind::global, true);
      // What is never spawned has lived since time 0, where the global clock starts too.
      if (paced.kind == PacingKind::local && !body().spawn) {
        paced.kind = PacingKind::global;
      }
      output().close = {std::move(paced), when};
    }
  }

  void check_spawn_values() {
    const std::size_t parameters = body().parameters.size();
    if (!body().spawn || !body().spawn->with) {
      if (parameters > 0) {
        fail(body().parameters[0].name.span, "nothing gives this parameter a value",
             "add `spawn with VALUE`");
      }
      return;
    }
    const ast::Expr& values = body().spawn->with->without_parentheses();
    const std::size_t given = values.kind == ast::ExprKind::tuple ? values.operands.size() : 1;
    if (given != parameters) {
      fail(values.span,
           fmt::format("`spawn with` gives {} value{} for {} parameter{}", given,
                       given == 1 ? "" : "s", parameters, parameters == 1 ? "" : "s"),
           "write `output x(a, b) spawn with (first, second)`, or `spawn when` without parameters");
      output().spawn->with.reset();
    }
  }

  EvalClause eval_clause(const ast::Clause& text) {
    if (body().is_trigger && !text.when) {
      fail(text.span, "this trigger has no condition", "add `when CONDITION` to the clause");
    }
    const bool spawned = body().spawn || !body().parameters.empty();
    EvalClause clause{
        .pacing = pacing(text, spawned ? PacingKind::local : PacingKind::global, spawned),
        .when = condition(text),
        .span = text.span};
    ExpressionResolver value = resolver(text, Purpose::value);
    if (text.with) {
      clause.with = value.resolve(*text.with);
    } else if (body().is_trigger) {
      clause.with = value.literal({std::string()}, text.span);
    } else {
      clause.with = value.add(expr::Tuple{}, {}, text.span);
    }
    if (definition_.filter == nullptr) {
      check_tags(text.tags, TagPlace::clause, resolution_.report);
      clause.tags = text.tags;
    }
    return clause;
  }

  /// The clause's `when`, and that of a mirror.
  std::optional<ExprId> condition(const ast::Clause& text) {
    count_text(text.span);
    const std::optional<ExprId> own = resolve(text.when, text, Purpose::condition);
    if (definition_.filter == nullptr) {
      return own;
    }
    count_text(definition_.filter->span);
    ExpressionResolver mirror = resolver(text, Purpose::condition);
    const ExprId filter = mirror.resolve(*definition_.filter);
    if (!own) {
      return filter;
    }
    return mirror.add(expr::Binary{BinaryOp::logical_and}, {*own, filter},
                      definition_.filter->span);
  }

  void check_clause_pacings() {
    const std::vector<ast::Clause>& texts = body().clauses;
    const Pacing& first = output().clauses.front().pacing;
    for (std::size_t i = 0; i < texts.size() && texts.size() > 1; ++i) {
      const Pacing& other = output().clauses[i].pacing;
      if (!texts[i].pacing) {
        fail(texts[i].span, "where there are several clauses, each needs a pacing",
             "write it after `eval`, as in `eval @speed when ...`");
      } else if (is_known(first) && is_known(other) && first != other &&
                 (first.is_periodic() || other.is_periodic())) {
        fail(texts[i].pacing->span, "this pacing does not go with that of the first clause",
             "pace all clauses by inputs, or all by the same frequency");
      }
    }
  }

  /// `bare` is the clock of a plain `@1Hz`.
  Pacing pacing(const ast::Clause& clause, PacingKind bare, bool may_be_local) {
    if (!clause.pacing) {
      return unknown_pacing();
    }
    const ast::Pacing& text = *clause.pacing;
    if (text.condition.kind != ast::ExprKind::number) {
      ExpressionResolver names = resolver(clause, Purpose::condition);
      return algebra_.any_of(alternatives(text.condition, names, text.span), text.span);
    }
    const std::optional<base::Period> period = read_period(text.condition, resolution_.report);
    if (text.clock == ast::Clock::local && !may_be_local) {
      fail(text.span, "a local clock starts at a spawn, and there is none before this",
           "use `@Global(...)` or a plain frequency");
      return unknown_pacing();
    }
    if (!period) {
      draft().faulty.insert(id_);
      return unknown_pacing();
    }
    if (text.clock == ast::Clock::unstated) {
      return Pacing::every(*period, bare);
    }
    return Pacing::every(*period,
                         text.clock == ast::Clock::local ? PacingKind::local : PacingKind::global);
  }

  /// None if a name is at fault.
  Alternatives alternatives(const ast::Expr& condition, ExpressionResolver& names, Span span) {
    if (condition.kind == ast::ExprKind::boolean) {
      return Pacing{}.alternatives;
    }
    if (condition.kind == ast::ExprKind::name) {
      const std::optional<Pacing::Conjunction> inputs = names.pacing_inputs(condition);
      return inputs ? Alternatives{*inputs} : Alternatives{};
    }
    Alternatives left = alternatives(condition.operands[0], names, span);
    Alternatives right = alternatives(condition.operands[1], names, span);
    if (left.empty() || right.empty()) {
      return {};
    }
    if (condition.binary_op == BinaryOp::logical_or) {
      right.insert(right.end(), left.begin(), left.end());
      return right;
    }
    const Pacing first = algebra_.any_of(std::move(left), span);
    return algebra_.both(first, algebra_.any_of(std::move(right), span), span).alternatives;
  }

  Resolution& resolution_;
  PacingAlgebra& algebra_;
  OutputId id_;
  Definition definition_;
};

/// Nothing after a fault.
std::optional<double> read_gap(const Tag& tag, const Scope& scope, Report& report) {
  const auto duration = base::parse_duration(tag.value);
  const std::optional<double> seconds =
      duration ? base::to_seconds(*duration) : constant_seconds(scope, tag.value);
  if (seconds > 0.0) {
    return seconds;
  }
  report.error(tag.value_span, fmt::format("`{}` is not a gap", tag.value),
               "write a time above zero, as `60s`, or the name of a constant that counts seconds");
  return std::nullopt;
}

void resolve_gaps(Declared& declared, Report& report) {
  Draft& draft = declared.resolved.draft;
  std::vector<std::optional<double>> by_source(declared.scopes.size());
  for (const Tag& tag : draft.spec.tags) {
    if (const std::size_t source = tag.key_span.source; tag.key == "gap") {
      by_source[source] = read_gap(tag, declared.scopes[source], report);
    }
  }
  for (const Definition& definition : declared.definitions) {
    const Output& output = draft.spec[definition.self];
    const Tag* own = find_tag(output.tags, "gap");
    if (const auto gap = own != nullptr ? read_gap(*own, *definition.scope, report)
                                        : by_source[output.span.source]) {
      draft.gaps.emplace(definition.self, *gap);
    }
  }
}

}  // namespace

Resolved resolve(Declared declared, Report& report) {
  Resolution resolution{declared, report};
  PacingAlgebra algebra(report);
  resolve_gaps(declared, report);
  for (std::size_t i = 0; i < declared.definitions.size(); ++i) {
    OutputResolver(resolution, algebra, id_at<OutputId>(i), declared.definitions[i])
        .resolve_declared();
  }
  while (!resolution.counters.empty()) {
    const OutcomeCounter counter = resolution.counters.back();
    resolution.counters.pop_back();
    OutputResolver(resolution, algebra, counter.stream, counter.definition)
        .resolve_counter(counter);
  }
  return std::move(declared.resolved);
}

}  // namespace lola
