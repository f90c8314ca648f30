#include <algorithm>
#include <cctype>
#include <utility>

#include <fmt/core.h>

#include "core/lola/analysis/literals.hpp"
#include "core/lola/analysis/lowering/forms.hpp"
#include "core/lola/analysis/lowering/selection.hpp"
#include "core/lola/analysis/passes.hpp"
#include "core/lola/analysis/reads.hpp"

namespace lola {
namespace lowering {
namespace {

bool is_form_call(const Expr& expression) {
  const auto* call = expression.as<expr::Call>();
  return call != nullptr && is_form(call->function);
}

/// What a hidden stream is kept under: the name of its owner, and then its form.
struct StateKey {
  OutputId owner{};
  std::string form;
};

/// The hidden streams that remember something worth keeping between runs.
using StateKeys = std::map<OutputId, StateKey>;

/// Lowers one output.
class OutputLowering {
 public:
  OutputLowering(Builder& builder, Sources& sources, StateKeys& keys, bool follows)
      : make_(builder), sources_(sources), keys_(keys), id_(builder.owner()), follows_(follows) {}

  void run() {
    for (const Part& part : parts_of(output())) {
      lower(part);
    }
  }

 private:
  /// Where an expression stands, which decides whose past it can read directly.
  enum class Place { clause, form };

  struct Expanded {
    ExprId id{};
    /// It reads a past that its place cannot, and is optional, so no stream can hold it yet.
    bool is_bound = false;
  };

  Spec& spec() { return make_.spec(); }
  Output& output() { return spec().outputs[index(id_)]; }

  void lower(Part part) {
    pacing_ = pacing_of(output(), part);
    std::vector<ExprId> roots;
    for (std::optional<ExprId>* root : {&part.when, &part.with}) {
      if (*root) {
        *root = roots.emplace_back(expand(**root, Place::clause).id);
      }
    }
    FreshValues values = follows_ ? FreshValues::following(make_, sources_, roots)
                                  : FreshValues::paced(make_, sources_, roots, pacing_);
    Formula when = values.cadence().when;
    when = part.when ? when && values.holds(*part.when) : when;
    when = part.with ? when && values.known(*part.with) : when;
    const bool gains_condition = !part.when && !when.is(true);
    store(part, when, part.with ? std::optional(values.value(*part.with)) : std::nullopt);
    if (part.role == Role::eval) {
      describe(values, part, gains_condition);
    }
  }

  void store(const Part& part, Formula condition, std::optional<Formula> value) {
    const auto when =
        condition.is(true) && !part.when ? std::nullopt : std::optional(make_.finish(condition));
    const auto with = value ? std::optional(make_.finish(*value)) : std::nullopt;
    if (part.role == Role::eval) {
      output().clauses[part.clause].when = when;
      output().clauses[part.clause].with = *with;
    } else if (part.role == Role::spawn) {
      output().spawn->when = when;
      output().spawn->with = with;
    } else {
      output().close->when = *when;
    }
  }

  /// Tells the later passes, and the output's readers, what it has become.
  void describe(FreshValues& values, const Part& part, bool gains_condition) {
    const bool is_simple = !output().spawn && !output().close && output().clauses.size() == 1;
    Source source = sources_.of(id_);
    if (follows_ && !values.reads_nothing()) {
      make_.follow(values.cadence());
      source.roots = values.cadence().follows;
      output().gap = values.gap();
    }
    if (output().trigger) {
      const bool can_be_unsure = !values.cadence().when.is(true) ||
                                 !values.known(*part.when).is(true) ||
                                 values.can_linger(*part.when);
      if (is_simple && can_be_unsure) {
        const OutputId refutation =
            make_.add_stream("refuted", values.cadence(), values.is_refuted(*part.when));
        output().refutation = refutation;
      }
      return;
    }
    if (is_simple && output().type == Type::boolean() && values.can_linger(*part.with)) {
      source.unrefuted =
          make_.add_stream("unrefuted", values.cadence(), !values.is_refuted(*part.with));
      spec().outputs[index(*source.unrefuted)].stands_alone = true;
    }
    if (output().parameters.empty() && (follows_ || gains_condition || source.unrefuted)) {
      sources_.add(id_, source);
    }
  }

  /// Puts a stream in the place of each form, and of each read of the past that needs its own
  /// pacing.
  Expanded expand(ExprId id, Place place) {
    const Expr expression = spec()[id];
    if (is_form_call(expression)) {
      return {expand_form(expression, place).id};
    }
    std::vector<ExprId> operands;
    bool is_bound = needs_own_pacing(id, place);
    for (const ExprId operand : expression.operands) {
      const Expanded part = expand(operand, place);
      operands.push_back(part.id);
      is_bound = is_bound || part.is_bound;
    }
    const Formula rebuilt = make_.rebuild(id, operands);
    if (!is_bound || has_optional_part(expression.type)) {
      return {rebuilt.id, is_bound};
    }
    return {make_.current(move_to_stream(rebuilt)).id};
  }

  bool needs_own_pacing(ExprId id, Place place) {
    const Expr& expression = spec()[id];
    std::optional<StreamId> target;
    if (const auto* access = expression.as<expr::Access>();
        access != nullptr && access->kind == AccessKind::past) {
      target = access->stream;
    } else if (const auto* window = expression.as<expr::WindowAccess>();
               window != nullptr && spec()[window->window].kind == WindowKind::discrete) {
      target = spec()[window->window].target;
    }
    if (!target || (place == Place::clause && *target == StreamId(id_))) {
      return false;
    }
    return place == Place::form || follows_ || sources_.is_lowered(*target);
  }

  /// A stream with the inferred pacing of plain RTLola, and the conditions of those that it reads.
  OutputId move_to_stream(Formula value) {
    refuse_parameters(value.id);
    std::vector<StreamId> targets;
    Cadence cadence{.when = make_.truth(true)};
    for (const Read& read : reads_of(spec(), value.id)) {
      if (read.is_synchronous() && std::ranges::count(targets, read.target) == 0) {
        targets.push_back(read.target);
        cadence.when = cadence.when && condition_of(read.target);
      }
    }
    const OutputId stream = make_.add_stream("past", cadence, value);
    const std::vector<StreamId> roots = sources_.of(targets.front()).roots;
    const bool share_roots = std::ranges::all_of(
        targets, [&](StreamId target) { return sources_.of(target).roots == roots; });
    sources_.add(stream,
                 {share_roots ? roots : std::vector<StreamId>{stream}, !cadence.when.is(true)});
    return stream;
  }

  Formula condition_of(StreamId stream) {
    const auto* target = std::get_if<OutputId>(&stream);
    const bool has_one = target != nullptr && *target != id_ &&
                         spec()[*target].clauses.size() == 1 &&
                         spec()[*target].clauses.front().when;
    return has_one ? make_.of(*spec()[*target].clauses.front().when) : make_.truth(true);
  }

  void refuse_parameters(ExprId id) {
    if (contains<expr::Parameter>(spec(), id) || contains<expr::CandidateParameter>(spec(), id)) {
      make_.fail(spec()[id].span, "`for`, `until`, `rate` and `total` cannot read a parameter",
                 "keep the form outside, as in `(rpm > 4000 for 5s) && gear == g`");
    }
  }

  Formula expand_form(const Expr& form, Place place) {
    const Function function = form.as<expr::Call>()->function;
    std::vector<ExprId> operands;
    operands.reserve(form.operands.size());
    for (const ExprId operand : form.operands) {
      operands.push_back(
          expand(operand, function == Function::placeholder ? place : Place::form).id);
    }
    if (function == Function::placeholder) {
      const auto places = operands.size() > 1 ? std::optional(make_.of(operands[1])) : std::nullopt;
      return lower_placeholder(make_, make_.of(operands[0]), places);
    }
    std::ranges::for_each(operands, [this](ExprId operand) { refuse_parameters(operand); });
    std::optional<OutputId> area;
    if (function == Function::total) {
      FreshValues number = values_of({operands.data(), 1}, form.span);
      area = lower_area(make_, number, operands[0]);
      register_stream(*area, number);
      operands[0] = make_.current(*area).id;
    }
    FreshValues values = values_of(operands, form.span);
    const LoweredForm lowered =
        area ? lower_total(make_, values, *area,
                           operands.size() > 1 ? std::optional(operands[1]) : std::nullopt)
             : lower_pair(function, values, operands[0], operands[1]);
    register_stream(lowered.result, values, lowered.unrefuted);
    spec().outputs[index(lowered.result)].stands_alone = true;
    spec().outputs[index(lowered.unrefuted.value_or(lowered.result))].stands_alone = true;
    if (function == Function::total || function == Function::until) {
      keys_[lowered.result] = state_key(function, spec()[form.operands[0]].span);
    }
    return make_.current(lowered.result);
  }

  LoweredForm lower_pair(Function function, FreshValues& values, ExprId first, ExprId second) {
    if (function == Function::until) {
      return lower_until(make_, values, first, second);
    }
    const double seconds = *to_double(spec()[second].as<expr::Literal>()->value);
    return function == Function::rate ? lower_rate(make_, values, first, seconds)
                                      : lower_lasting(make_, values, first, seconds);
  }

  /// Operands that read no stream directly are judged whenever their clause is.
  FreshValues values_of(std::span<const ExprId> operands, Span span) {
    FreshValues values = FreshValues::following(make_, sources_, operands);
    if (!values.reads_nothing()) {
      return values;
    }
    if (!is_known(pacing_) || pacing_.kind == PacingKind::local) {
      make_.fail(span, "nothing says when to judge this",
                 "name a stream in it without `hold`, as in `speed > 130 for 10s`");
    }
    return FreshValues::paced(make_, sources_, operands, pacing_);
  }

  void register_stream(OutputId stream, const FreshValues& values,
                       std::optional<OutputId> unrefuted = {}) {
    const std::vector<StreamId>& roots = values.cadence().follows;
    sources_.add(stream, {roots.empty() ? std::vector<StreamId>{stream} : roots,
                          spec()[stream].clauses.front().when.has_value(), unrefuted});
  }

  /// It holds the operand's text, so that a total of one thing is never taken for that of another.
  StateKey state_key(Function function, Span operand) {
    std::string text =
        spec().sources[operand.source].text.substr(operand.begin, operand.end - operand.begin);
    std::erase_if(text, [](unsigned char letter) { return std::isspace(letter) != 0; });
    return {id_, fmt::format("{}({})", function == Function::total ? "total" : "until", text)};
  }

  Builder& make_;
  Sources& sources_;
  StateKeys& keys_;
  OutputId id_;
  bool follows_;
  /// Of the part that is being lowered.
  Pacing pacing_;
};

bool reads_lowered(const Spec& spec, const Output& output, const Sources& sources) {
  return std::ranges::any_of(parts_of(output), [&](const Part& part) {
    return std::ranges::any_of(reads_of(spec, part), [&](const Read& read) {
      return read.is_synchronous() && sources.is_lowered(read.target);
    });
  });
}

StateKeys lower_all(Draft& draft, Report& report) {
  Builder builder(draft, report);
  Sources sources(builder);
  StateKeys keys;
  const Selection selection = select_outputs(draft.spec);
  for (const OutputId id : selection.order) {
    const bool follows = selection.follows[index(id)];
    if (follows || has_form(draft.spec, draft.spec[id], true) ||
        reads_lowered(draft.spec, draft.spec[id], sources)) {
      builder.work_for(id);
      OutputLowering(builder, sources, keys, follows).run();
    }
  }
  return keys;
}

/// Hands out both keys of the streams that persist.
class PersistKeys {
 public:
  explicit PersistKeys(const Spec& spec) : spec_(spec), by_source_(spec.sources.size()) {}

  void give(Input& input) { input.local_persist_key = input.persist_key = all_.take(input.name); }

  void give(Output& output) { give(output, output.name, local_name(output)); }

  void give(Output& helper, const StateKey& key) {
    const Output& owner = spec_[key.owner];
    const Tag* rule = find_tag(owner.tags, "name");
    give(helper, (rule != nullptr ? rule->value : owner.name) + ": " + key.form,
         (rule != nullptr ? rule->value : local_name(owner)) + ": " + key.form);
  }

 private:
  void give(Output& output, const std::string& key, const std::string& local_key) {
    output.persist_key = all_.take(key);
    output.local_persist_key = by_source_[output.span.source].take(local_key);
  }

  std::string local_name(const Output& output) const {
    if (!output.trigger) {
      return output.hidden ? output.name : std::string(written_name(spec_, output));
    }
    const auto first = std::ranges::lower_bound(spec_.triggers, output.span.source, {},
                                                [&](OutputId id) { return spec_[id].span.source; });
    const auto in_earlier_sources = static_cast<std::size_t>(first - spec_.triggers.begin());
    return fmt::format("trigger_{}", *output.trigger - in_earlier_sources);
  }

  const Spec& spec_;
  UniqueNames all_;
  std::vector<UniqueNames> by_source_;
};

/// A stream that is computed from a total or an `until` is kept by keeping those.
void find_persisted(Spec& spec, const StateKeys& state_keys, Report& report) {
  PersistKeys keys(spec);
  for (Input& input : spec.inputs) {
    if (find_tag(input.tags, "persist") != nullptr) {
      keys.give(input);
    }
  }
  for (const OutputId id : spec.output_ids()) {
    Output& output = spec.outputs[index(id)];
    const Tag* tag = find_tag(output.tags, "persist");
    if (tag == nullptr) {
      continue;
    }
    if (output.spawn || output.close) {
      report.error(tag->key_span, "a stream that is spawned or closed cannot persist",
                   "keep what you need of it in a plain output");
    }
    if (!output.trigger) {
      keys.give(output);
    }
    for (const OutputId behind :
         state_keys.empty() ? std::vector<OutputId>() : outputs_behind(spec, id)) {
      if (spec[behind].persist_key.empty() && state_keys.contains(behind)) {
        keys.give(spec.outputs[index(behind)], state_keys.at(behind));
      }
    }
  }
}

}  // namespace
}  // namespace lowering

Typed lower_forms(Typed typed, Report& report) {
  Draft& draft = typed.draft;
  Spec& spec = draft.spec;
  lowering::StateKeys keys;
  if (std::ranges::any_of(spec.expressions, lowering::is_form_call)) {
    if (report.empty()) {
      keys = lowering::lower_all(draft, report);
    }
    // After a fault the forms stay, and the later passes must not judge them.
    for (const OutputId id : spec.output_ids()) {
      if (lowering::has_form(spec, spec[id], true)) {
        draft.faulty.insert(id);
        for (EvalClause& clause : spec.outputs[index(id)].clauses) {
          clause.pacing = unknown_pacing();
        }
      }
    }
    for (Expr& expression : spec.expressions) {
      if (lowering::is_form_call(expression)) {
        expression = {.node = expr::Literal{}, .span = expression.span};
      }
    }
  }
  lowering::find_persisted(spec, keys, report);
  return typed;
}

}  // namespace lola
