#include "core/schedule/margin/derive.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "core/schedule/margin/graph_builder.hpp"
#include "core/schedule/margin/operations.hpp"
#include "core/schedule/plan/annotations.hpp"
#include "core/schedule/plan/dependencies.hpp"

namespace schedule {
namespace {

namespace expr = lola::expr;
using Kind = Node::Kind;
using Path = std::vector<std::uint32_t>;

/// Past these the rest counts as unpredictable, which keeps the stack and each decision small.
constexpr int max_depth = 400;
constexpr std::size_t max_nodes = 20'000;

/// What is being derived.
struct Place {
  /// The task whose event evaluates it; nothing under a clock.
  std::optional<TaskIndex> task;
  /// The part of a tuple that is wanted.
  Path path;

  Place whole() const { return {task, {}}; }
};

const lola::Type& type_at(const lola::Type& type, std::span<const std::uint32_t> path) {
  const lola::Type* part = &type;
  for (const std::uint32_t position : path) {
    part = &part->elements[position];
  }
  return *part;
}

bool is_bool(const lola::Type& type) {
  return type.kind == lola::TypeKind::boolean;
}

std::string rule_name(const lola::Spec& spec, const lola::Output& trigger) {
  if (const lola::Tag* name = lola::find_tag(trigger.tags, "name")) {
    return name->value;
  }
  const auto* message = spec[trigger.clauses.front().with].as<expr::Literal>();
  const auto* text = message == nullptr ? nullptr : std::get_if<std::string>(&message->value.data);
  return text == nullptr || text->empty() ? trigger.name : *text;
}

class Deriver {
 public:
  explicit Deriver(const Plan& plan)
      : plan_(plan),
        spec_(plan.spec),
        dependencies_(plan.spec, plan.tasks),
        builder_(plan.tasks.size()),
        inputs_behind_(plan.spec.outputs.size()) {
    trace_inputs();
  }

  Graph derive() && {
    for (const lola::OutputId trigger : spec_.triggers) {
      builder_.begin_rule(rule_name(spec_, spec_[trigger]));
      rule(trigger);
    }
    serve_other_uses();
    return std::move(builder_).finish();
  }

 private:
  /// Totals, and the streams that only a recording, telemetry or the page shows, have no threshold
  /// to be far from.
  void serve_other_uses() {
    std::set<lola::StreamId> judged(spec_.triggers.begin(), spec_.triggers.end());
    for (std::vector pending = spec_.triggers; !pending.empty();) {
      const lola::OutputId reader = pending.back();
      pending.pop_back();
      for (const lola::Read& read : dependencies_.reads_by(reader)) {
        if (const auto* output = std::get_if<lola::OutputId>(&read.target);
            judged.insert(read.target).second && output != nullptr) {
          pending.push_back(*output);
        }
      }
    }
    std::vector<lola::StreamId> totals;
    std::vector<lola::StreamId> shown;
    std::ranges::copy_if(spec_.input_ids(), std::back_inserter(shown),
                         [&](lola::InputId id) { return !judged.contains(id); });
    for (const lola::OutputId id : spec_.output_ids()) {
      if (spec_[id].helper == lola::HelperKind::total) {
        totals.emplace_back(id);
      } else if (!judged.contains(id) && !spec_[id].hidden && !plan_.is_helper(id)) {
        shown.emplace_back(id);
      }
    }
    builder_.keep_steady(dependencies_.tasks_behind(totals), Time::zero(), "a total");
    builder_.keep_steady(dependencies_.tasks_behind(shown), Time::zero(), "what no rule reads");
  }

  /// For all outputs at once. Offsets can point against the order, so it may take several passes.
  void trace_inputs() {
    for (bool grew = true; std::exchange(grew, false);) {
      for (const lola::Step& step : spec_.order) {
        GraphBuilder::Inputs& inputs = inputs_behind_[index(step.output)];
        const GraphBuilder::Inputs before = inputs;
        for (const lola::Read& read : dependencies_.reads_by(step.output)) {
          inputs |= inputs_behind(read.target);
        }
        grew = grew || inputs != before;
      }
    }
  }

  GraphBuilder::Inputs inputs_behind(lola::StreamId id) const {
    if (const auto* input = std::get_if<lola::InputId>(&id)) {
      return spec_[*input].is_clock() ? GraphBuilder::Inputs() : GraphBuilder::only(*input);
    }
    return inputs_behind_[index(std::get<lola::OutputId>(id))];
  }

  void rule(lola::OutputId id) {
    const lola::Output& trigger = spec_[id];
    const lola::EvalClause& clause = trigger.clauses.front();
    bool is_understood =
        !trigger.spawn && !trigger.close && trigger.clauses.size() == 1 && clause.when;
    if (is_understood) {
      const Place place{dependencies_.task_of(clause.pacing)};
      const NodeIndex verdict = condition(*clause.when, place);
      builder_.end_rule(verdict, place.task);
      is_understood = !builder_.only_remembers(verdict);
    }
    if (!is_understood) {
      builder_.keep_steady(dependencies_.tasks_behind(id), Time::zero());
    }
  }

  /// A Bool always gets a node, so that the rest of a rule is still understood.
  NodeIndex condition(lola::ExprId id, const Place& place) {
    if (const Derived node = expression(id, place.whole())) {
      return *node;
    }
    std::vector<TaskIndex> tasks = dependencies_.held_tasks({&id, 1});
    if (place.task) {
      tasks.push_back(*place.task);
    }
    builder_.keep_steady(tasks, Time::zero());
    return builder_.add({Kind::unknown});
  }

  Derived expression(lola::ExprId id, const Place& place) {
    const lola::Type& type = type_at(spec_[id].type, place.path);
    if (depth_ >= max_depth || builder_.size() >= max_nodes ||
        !(type.is_number() || is_bool(type))) {
      return std::nullopt;
    }
    if (spec_[id].tests_freshness) {
      return assume_fresh(id);
    }
    // The empty entry also ends a cycle of holds.
    const auto [entry, is_new] = derived_.try_emplace({id, place.task, place.path});
    if (is_new) {
      ++depth_;
      const auto visit = [&](const auto& node) {
        return derive(node, spec_[id], place);
      };
      entry->second = std::visit(visit, spec_[id].node);
      --depth_;
    }
    return entry->second;
  }

  /// The scheduler is what makes such a test true.
  NodeIndex assume_fresh(lola::ExprId id) {
    for (const lola::StreamId read : lola::streams_read(spec_, id)) {
      const auto* output = std::get_if<lola::OutputId>(&read);
      const auto task = own_task(read);
      if (output != nullptr && spec_[*output].gap && task) {
        const double seconds = std::min(*spec_[*output].gap, to_seconds(max_annotated_time));
        builder_.keep_steady({&*task, 1}, from_seconds(seconds / 2));
      }
    }
    return builder_.add_constant(1);
  }

  /// Parameters and aggregations of instances.
  template <class Other>
  Derived derive(const Other&, const lola::Expr&, const Place&) {
    return std::nullopt;
  }

  Derived derive(const expr::Literal& literal, const lola::Expr&, const Place& place) {
    return builder_.add_constant(number_at(literal.value, place.path));
  }

  Derived derive(const expr::Now&, const lola::Expr&, const Place&) { return builder_.add_clock(); }

  Derived derive(const expr::Tuple&, const lola::Expr& tuple, const Place& place) {
    const Path rest(place.path.begin() + 1, place.path.end());
    return expression(tuple.operands[place.path.front()], {place.task, rest});
  }

  Derived derive(const expr::Projection& projection, const lola::Expr& whole, Place place) {
    place.path.insert(place.path.begin(), projection.position);
    return expression(whole.operands[0], place);
  }

  Derived derive(const expr::Default&, const lola::Expr& choice, const Place& place) {
    return builder_.add({Kind::fallback}, expression(choice.operands[0], place),
                        expression(choice.operands[1], place));
  }

  Derived derive(const expr::Conditional&, const lola::Expr& choice, const Place& place) {
    return choose(type_at(choice.type, place.path), condition(choice.operands[0], place),
                  expression(choice.operands[1], place), expression(choice.operands[2], place));
  }

  Derived choose(const lola::Type& type, NodeIndex test, Derived yes, Derived no) {
    return builder_.add({is_bool(type) ? Kind::choose_bool : Kind::choose_number}, test, yes, no);
  }

  Derived derive(const expr::Unary& unary, const lola::Expr& whole, const Place& place) {
    if (unary.op == lola::UnaryOp::logical_not) {
      return builder_.add({Kind::negation}, condition(whole.operands[0], place));
    }
    return arithmetic(whole, place);
  }

  Derived derive(const expr::Call&, const lola::Expr& whole, const Place& place) {
    return arithmetic(whole, place);
  }

  Derived arithmetic(const lola::Expr& whole, const Place& place) {
    const std::optional<Node> node = arithmetic_node(whole);
    if (!node || is_bool(whole.type) || is_bool(spec_[whole.operands[0]].type)) {
      return std::nullopt;
    }
    return builder_.add(*node, expression(whole.operands[0], place),
                        whole.operands.size() > 1 ? expression(whole.operands[1], place) : 0);
  }

  Derived derive(const expr::Binary& binary, const lola::Expr& whole, const Place& place) {
    if (!is_bool(whole.type)) {
      return arithmetic(whole, place);
    }
    if (is_bool(spec_[whole.operands[0]].type)) {
      const NodeIndex left = condition(whole.operands[0], place);
      return connect(binary.op, left, condition(whole.operands[1], place));
    }
    const Derived left = expression(whole.operands[0], place);
    return compare(binary.op, left, expression(whole.operands[1], place));
  }

  Derived connect(lola::BinaryOp op, NodeIndex left, NodeIndex right) {
    switch (op) {
      case lola::BinaryOp::logical_and:
        return builder_.add({Kind::both}, left, right);
      case lola::BinaryOp::logical_or:
        return builder_.add({Kind::either}, left, right);
      case lola::BinaryOp::equal:
        return builder_.add({Kind::choose_bool}, left, right,
                            builder_.add({Kind::negation}, right));
      case lola::BinaryOp::not_equal:
        return builder_.add({Kind::choose_bool}, left, builder_.add({Kind::negation}, right),
                            right);
      default:
        return std::nullopt;
    }
  }

  Derived compare(lola::BinaryOp op, Derived first, Derived second) {
    switch (op) {
      case lola::BinaryOp::less:
        return builder_.add({Kind::less}, first, second);
      case lola::BinaryOp::less_equal:
        return builder_.add({Kind::less_equal}, first, second);
      case lola::BinaryOp::greater:
        return builder_.add({Kind::less}, second, first);
      case lola::BinaryOp::greater_equal:
        return builder_.add({Kind::less_equal}, second, first);
      case lola::BinaryOp::equal:
        return builder_.add({Kind::equal}, first, second);
      default:
        return builder_.add({Kind::negation}, builder_.add({Kind::equal}, first, second));
    }
  }

  Derived derive(const expr::Access& access, const lola::Expr& whole, const Place& place) {
    if (!whole.operands.empty()) {
      return std::nullopt;
    }
    switch (access.kind) {
      case lola::AccessKind::current:
        return stream(access.stream, place);
      case lola::AccessKind::past:
        return access.offset == 1 ? Derived(memory({access.stream, place.path})) : std::nullopt;
      case lola::AccessKind::hold:
      case lola::AccessKind::get:
        return held(access.stream, place.path);
      case lola::AccessKind::is_fresh:
        break;
    }
    return std::nullopt;
  }

  Derived derive(const expr::WindowAccess& access, const lola::Expr& whole, const Place& place) {
    const lola::Window& window = spec_[access.window];
    const bool slides = window.kind == lola::WindowKind::sliding;
    const Time half = slides ? window.duration.nanoseconds() / 2 : Time::zero();
    if (!whole.operands.empty() || !picks_from_its_values(window.aggregator)) {
      return std::nullopt;
    }
    // A window that runs empty would blind its rule.
    if (slides) {
      builder_.keep_steady(tasks_behind(window.target), half);
    }
    // An extreme passes a threshold only if one sample does; a mean comes after its samples.
    const Derived sample = held(window.target, place.path);
    if (!slides || !is_central(window.aggregator)) {
      return sample;
    }
    return builder_.add({.kind = Kind::lagging, .constant = to_seconds(half)}, sample);
  }

  /// Counts, sums and spreads depend on when the samples are taken, and so need an even rate.
  static bool picks_from_its_values(lola::Aggregator aggregator) {
    using enum lola::Aggregation;
    const auto kinds = {min, max, last, average, percentile, forall, exists};
    return std::ranges::find(kinds, aggregator.kind) != kinds.end();
  }

  static bool is_central(lola::Aggregator aggregator) {
    return aggregator.kind == lola::Aggregation::average ||
           aggregator.kind == lola::Aggregation::percentile;
  }

  std::vector<TaskIndex> tasks_behind(lola::StreamId id) const {
    if (const auto* output = std::get_if<lola::OutputId>(&id)) {
      return dependencies_.tasks_behind(*output);
    }
    const auto task = own_task(id);
    return task ? std::vector{*task} : std::vector<TaskIndex>{};
  }

  std::optional<TaskIndex> own_task(lola::StreamId id) const {
    if (const auto* input = std::get_if<lola::InputId>(&id)) {
      return dependencies_.task_of(lola::Pacing::on(*input));
    }
    return dependencies_.task_of(spec_[std::get<lola::OutputId>(id)].clauses.front().pacing);
  }

  Derived held(lola::StreamId id, const Path& path) {
    return is_stamp(id) ? Derived(memory({id, path}, true)) : stream(id, {own_task(id), path});
  }

  /// A stream that notes when a task was served, as the one behind `age()` does.
  bool is_stamp(lola::StreamId id) const {
    const auto* output = std::get_if<lola::OutputId>(&id);
    if (output == nullptr || !own_task(id)) {
      return false;
    }
    const lola::EvalClause& clause = spec_[*output].clauses.front();
    const std::vector<lola::StreamId> reads = lola::streams_read(spec_, clause.with);
    const auto* input = reads.size() == 1 ? std::get_if<lola::InputId>(reads.data()) : nullptr;
    const bool reads_the_clock = input != nullptr && spec_[*input].is_clock();
    return !clause.when && (reads_the_clock || spec_[clause.with].as<expr::Now>() != nullptr);
  }

  NodeIndex memory(const Field& field, bool is_held = false) {
    if (is_stamp(field.stream)) {
      return builder_.add_memory(field, {}, {{*own_task(field.stream), is_held}});
    }
    return builder_.add_memory(field, inputs_behind(field.stream), {});
  }

  Derived stream(lola::StreamId id, const Place& place) {
    const auto [entry, is_new] = streams_.try_emplace({id, place.task, place.path});
    if (is_new) {
      entry->second = std::visit([&](auto stream) { return define(stream, place); }, id);
    }
    return entry->second;
  }

  Derived define(lola::InputId input, const Place& place) {
    if (spec_[input].is_clock()) {
      return builder_.add_clock();
    }
    if (!place.task) {
      return std::nullopt;
    }
    const NodeIndex sensor = builder_.add_sensor({input, place.path}, *place.task);
    if (is_bool(type_at(spec_[input].type, place.path))) {
      // It gives no warning before it changes.
      builder_.keep_steady({&*place.task, 1}, Time::zero());
      return builder_.add({Kind::less}, builder_.add_constant(0.5), sensor);
    }
    return sensor;
  }

  /// The first clause that applies, or else the value that the stream has.
  Derived define(lola::OutputId id, const Place& place) {
    const lola::Output& output = spec_[id];
    if (output.helper == lola::HelperKind::history) {
      return memory({id, place.path});
    }
    const auto paced_alike = [&](const lola::EvalClause& clause) {
      return clause.pacing == output.clauses.front().pacing;
    };
    if (output.spawn || output.close || !std::ranges::all_of(output.clauses, paced_alike)) {
      return std::nullopt;
    }
    Derived value = output.clauses.back().when ? Derived(memory({id, place.path})) : std::nullopt;
    for (auto clause = output.clauses.rbegin(); clause != output.clauses.rend(); ++clause) {
      const Derived with = expression(clause->with, place);
      if (clause->when) {
        value =
            choose(type_at(output.type, place.path), condition(*clause->when, place), with, value);
      } else {
        value = with;
      }
    }
    return value;
  }

  const Plan& plan_;
  const lola::Spec& spec_;
  Dependencies dependencies_;
  GraphBuilder builder_;
  /// By output.
  std::vector<GraphBuilder::Inputs> inputs_behind_;
  std::map<std::tuple<lola::ExprId, std::optional<TaskIndex>, Path>, Derived> derived_;
  std::map<std::tuple<lola::StreamId, std::optional<TaskIndex>, Path>, Derived> streams_;
  int depth_ = 0;
};

}  // namespace

Graph derive_graph(const Plan& plan) {
  return Deriver(plan).derive();
}

}  // namespace schedule
