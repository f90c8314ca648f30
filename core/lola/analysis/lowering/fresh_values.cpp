#include "core/lola/analysis/lowering/fresh_values.hpp"

#include <algorithm>
#include <set>

#include "core/base/sort_unique.hpp"
#include "core/base/time.hpp"
#include "core/lola/analysis/reads.hpp"

namespace lola::lowering {
namespace {

/// Null unless the expression is this cycle's value of a stream without parameters.
const StreamId* stream_read_by(const Expr& expression) {
  const auto* access = expression.as<expr::Access>();
  const bool is_plain =
      access != nullptr && access->kind == AccessKind::current && expression.operands.empty();
  return is_plain ? &access->stream : nullptr;
}

bool is_negation(const Expr& expression) {
  return expression.node == Expr::Node(expr::Unary{UnaryOp::logical_not});
}

bool is_conjunction(const Expr& expression) {
  return expression.node == Expr::Node(expr::Binary{BinaryOp::logical_and});
}

bool is_junction(const Expr& expression) {
  return is_conjunction(expression) ||
         expression.node == Expr::Node(expr::Binary{BinaryOp::logical_or});
}

/// Whether every event with that pacing brings one of the roots.
bool brings_one_of(const Pacing& pacing, const std::vector<StreamId>& roots) {
  const auto is_root = [&](InputId input) {
    return std::ranges::binary_search(roots, StreamId(input));
  };
  return !pacing.is_periodic() && std::ranges::all_of(pacing.alternatives, [&](const auto& inputs) {
    return std::ranges::any_of(inputs, is_root);
  });
}

}  // namespace

Source Sources::of(StreamId stream) const {
  if (const auto lowered = lowered_.find(stream); lowered != lowered_.end()) {
    return lowered->second;
  }
  const auto* id = std::get_if<OutputId>(&stream);
  if (id == nullptr) {
    return {{stream}};
  }
  const Output& output = builder_.spec()[*id];
  const bool is_filtered = std::ranges::all_of(
      output.clauses, [](const EvalClause& clause) { return clause.when.has_value(); });
  const auto& alternatives = output.clauses.front().pacing.alternatives;
  const bool has_one_input =
      output.clauses.size() == 1 && alternatives.size() == 1 && alternatives[0].size() == 1;
  return {{has_one_input ? StreamId(alternatives[0][0]) : stream},
          is_filtered || output.spawn || output.close};
}

OutputId Sources::arrival(StreamId stream) {
  const auto [entry, is_new] = arrivals_.try_emplace(stream);
  if (is_new) {
    const Source source = of(stream);
    const Formula arrives = source.is_sporadic ? builder_.is_fresh(stream) : builder_.truth(true);
    entry->second =
        builder_.add_stream("arrival", {.follows = source.roots, .when = arrives}, builder_.now());
  }
  return entry->second;
}

FreshValues::FreshValues(Builder& builder, Sources& sources, std::span<const ExprId> expressions)
    : builder_(builder),
      sources_(sources),
      cadence_{.when = builder.truth(true)},
      gap_(builder.gap()) {
  const Spec& spec = builder.spec();
  std::set<StreamId> seen;
  for (const ExprId expression : expressions) {
    for (const Read& read : reads_of(spec, expression)) {
      if (stream_read_by(spec[read.site]) != nullptr && seen.insert(read.target).second) {
        read_.push_back(read.target);
      }
    }
  }
  // The period of a slow stream is no gap.
  for (const StreamId stream : read_) {
    for (const StreamId root : sources.of(stream).roots) {
      const auto* output = std::get_if<OutputId>(&root);
      if (output != nullptr && spec[*output].clauses.front().pacing.is_periodic()) {
        gap_ = std::max(
            gap_, base::to_seconds(spec[*output].clauses.front().pacing.period.nanoseconds()));
      }
    }
  }
}

FreshValues FreshValues::following(Builder& builder, Sources& sources,
                                   std::span<const ExprId> expressions) {
  FreshValues values(builder, sources, expressions);
  std::vector<StreamId>& roots = values.cadence_.follows;
  for (const StreamId stream : values.read_) {
    std::ranges::copy(sources.of(stream).roots, std::back_inserter(roots));
  }
  base::sort_unique(roots);

  bool any_is_sporadic = false;
  bool any_is_in_step = false;
  Formula any_is_fresh = builder.truth(false);
  for (const StreamId stream : values.read_) {
    const Source source = sources.of(stream);
    const bool is_in_step = !source.is_sporadic && source.roots == roots;
    if (is_in_step) {
      values.read_in_step(stream);
    } else {
      values.read_held(stream, values.read_.size() > 1);
    }
    any_is_sporadic = any_is_sporadic || source.is_sporadic;
    any_is_in_step = any_is_in_step || is_in_step;
    any_is_fresh = any_is_fresh || builder.is_fresh(stream);
  }
  if (any_is_sporadic && !any_is_in_step) {
    // A stream of its own, since RTLola can follow only simple conditions from reader to reader.
    const OutputId turn =
        builder.add_stream("turn", values.cadence_, builder.as_freshness_test(any_is_fresh));
    values.cadence_.when = builder.current(turn);
  }
  return values;
}

FreshValues FreshValues::paced(Builder& builder, Sources& sources,
                               std::span<const ExprId> expressions, const Pacing& pacing) {
  FreshValues values(builder, sources, expressions);
  values.cadence_.pacing = pacing;
  for (const StreamId stream : values.read_) {
    const Source source = sources.of(stream);
    if (!sources.is_lowered(stream) ||
        (!source.is_sporadic && brings_one_of(pacing, source.roots))) {
      values.read_in_step(stream);
      continue;
    }
    values.read_held(stream, true);
    if (!is_known(pacing)) {
      // Held, it would no longer say when to evaluate its reader.
      const Formula always = builder.truth(true);
      const OutputId turn =
          builder.add_stream("turn", {.follows = source.roots, .when = always}, always);
      values.cadence_.when = values.cadence_.when && builder.current(turn);
    }
  }
  return values;
}

void FreshValues::read_in_step(StreamId stream) {
  readings_[stream] = {builder_.current(stream)};
}

void FreshValues::read_held(StreamId stream, bool may_be_stale) {
  const Type type = builder_.spec().stream(stream).type;
  Rewritten& reading = readings_[stream];
  reading.value = builder_.hold(stream, builder_.stand_in(type));
  if (may_be_stale) {
    const OutputId arrival = sources_.arrival(stream);
    const Formula age = builder_.now() - builder_.hold(arrival, builder_.never());
    reading.needs = {builder_.as_freshness_test(age <= builder_.number(gap_ + time_tolerance)).id};
  }
}

const FreshValues::Rewritten& FreshValues::rewrite(ExprId id) {
  if (const StreamId* stream = stream_read_by(builder_.spec()[id])) {
    return readings_.at(*stream);
  }
  if (const auto done = rewritten_.find(id); done != rewritten_.end()) {
    return done->second;
  }
  Rewritten result = rewrite_operands(id);
  if (!result.needs.empty() && is_junction(builder_.spec()[id])) {
    // One operand can settle it without the other.
    result.value = verdict(id, true, false);
    result.needs = {builder_.as_freshness_test(result.value || verdict(id, false, false)).id};
  }
  return rewritten_.emplace(id, std::move(result)).first->second;
}

FreshValues::Rewritten FreshValues::rewrite_operands(ExprId id) {
  const Expr expression = builder_.spec()[id];
  std::vector<ExprId> operands;
  std::vector<ExprId> needs;
  for (const ExprId operand : expression.operands) {
    const Rewritten& part = rewrite(operand);
    operands.push_back(part.value.id);
    std::ranges::copy_if(part.needs, std::back_inserter(needs),
                         [&](ExprId need) { return std::ranges::count(needs, need) == 0; });
  }
  if (expression.as<expr::Conditional>() != nullptr) {
    // The branch that is not taken needs no value.
    const Rewritten& condition = rewrite(expression.operands[0]);
    if (needs != condition.needs) {
      needs = condition.needs;
      const Formula yes = known(expression.operands[1]);
      const Formula no = known(expression.operands[2]);
      needs.push_back(builder_.as_freshness_test(choose(condition.value, yes, no)).id);
    }
  }
  return {builder_.rebuild(id, operands), std::move(needs)};
}

Formula FreshValues::verdict(ExprId id, bool wanted, bool lingers) {
  const Expr expression = builder_.spec()[id];
  if (is_negation(expression)) {
    return verdict(expression.operands[0], !wanted, lingers);
  }
  if (is_junction(expression)) {
    const Formula left = verdict(expression.operands[0], wanted, lingers);
    const Formula right = verdict(expression.operands[1], wanted, lingers);
    return is_conjunction(expression) == wanted ? left && right : left || right;
  }
  const StreamId* stream = stream_read_by(expression);
  const Formula is_known = known(id);
  if (!wanted && lingers && stream != nullptr) {
    if (const std::optional<OutputId> unrefuted = sources_.of(*stream).unrefuted) {
      return is_known && !builder_.hold(*unrefuted, builder_.truth(false));
    }
  }
  return is_known && (wanted ? value(id) : !value(id));
}

bool FreshValues::can_linger(ExprId condition) const {
  return std::ranges::any_of(streams_read(builder_.spec(), condition), [&](StreamId stream) {
    return sources_.of(stream).unrefuted.has_value();
  });
}

Formula FreshValues::all(const std::vector<ExprId>& needs) {
  Formula whole = builder_.truth(true);
  for (const ExprId need : needs) {
    whole = whole && builder_.of(need);
  }
  return whole;
}

}  // namespace lola::lowering
