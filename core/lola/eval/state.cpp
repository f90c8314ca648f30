#include "core/lola/eval/state.hpp"

#include <algorithm>

namespace lola::eval {
namespace {

bool suits_a_tree(const Expr& expression) {
  const auto& aggregation = *expression.as<expr::InstanceAggregation>();
  return !aggregation.fresh_only && expression.operands.empty() &&
         aggregation.aggregator.kind != Aggregation::percentile;
}

}  // namespace

State::State(const Spec& spec, const MonitorOptions& options)
    : subscribers(spec.inputs.size() + spec.outputs.size()),
      agenda(spec.triggers.size()),
      windows(spec.windows.size()),
      present(spec.inputs.size() / Event::inputs_per_word + 1),
      inputs_(spec.inputs.size()),
      trigger_of_(spec.outputs.size()) {
  cycle.clock_time = cycle.time = std::clamp(options.start, Time(), end_of_time - Time(1));
  const std::size_t cap = std::min(options.instance_cap, MonitorOptions::largest_instance_cap);
  for (const InputId id : spec.input_ids()) {
    streams.emplace_back(spec, id, cap, storage, cycle);
  }
  for (const OutputId id : spec.output_ids()) {
    streams.emplace_back(spec, id, cap, storage, cycle);
    if (spec[id].close && !spec[id].spawn) {
      alive_from_start_.push_back(streams.back().instances());
    }
  }
  for (const OutputId trigger : spec.triggers) {
    trigger_of_[index(trigger)] =
        &triggers.emplace_back(triggers.size(), stream(trigger), agenda, cycle);
    if (const std::optional<OutputId> refutation = spec[trigger].refutation) {
      triggers.back().set_refutation(stream(*refutation).own_record().value);
    }
  }
  for (const Output& output : spec.outputs) {
    for (const ExprId root : expressions_of(output)) {
      subscribe(spec, root);
    }
  }
}

void State::begin() {
  clocks.begin();
  for (Instances* instances : alive_from_start_) {
    instances->spawn(nullptr);
  }
}

void State::take_over(const State& earlier, const Counterparts& counterparts) {
  restart_at_present_of(earlier);
  for (const InputId id : ids_below<InputId>(counterparts.inputs.size())) {
    if (const std::optional<InputId> counterpart = counterparts.inputs[index(id)]) {
      stream(id).take_over(earlier.stream(*counterpart));
    }
  }
  for (const OutputId id : ids_below<OutputId>(counterparts.outputs.size())) {
    if (const std::optional<OutputId> counterpart = counterparts.outputs[index(id)]) {
      take_over_output(id, earlier, *counterpart);
    }
  }
  // Last, because an instance that appears empties the windows over it.
  for (const auto& [id, counterpart] : counterparts.windows) {
    windows[index(id)]->take_over(*earlier.windows[index(counterpart)]);
  }
  clocks.take_over_local(earlier.clocks, counterparts.outputs);
}

/// Its clock time is not the time at which this one began if it has skipped a silence.
void State::restart_at_present_of(const State& earlier) {
  // A stamp of its own, so that no value that is copied counts as fresh.
  cycle = {.stamp = earlier.cycle.stamp + 1,
           .time = earlier.cycle.time,
           .clock_time = earlier.cycle.clock_time,
           .lead = earlier.cycle.lead};
  clocks.take_over_global(earlier.clocks);
  for (const std::unique_ptr<WindowSet>& set : windows) {
    if (set) {
      set->begin();
    }
  }
  for (Instances* instances : alive_from_start_) {
    instances->close_all();
    instances->spawn(nullptr);
  }
}

void State::take_over_output(OutputId id, const State& earlier, OutputId counterpart) {
  stream(id).take_over(earlier.stream(counterpart));
  for (const auto& [kind, tree] : subscribers_of(id).trees) {
    for (const Record* record : stream(id).instances()->live()) {
      if (record->has_value()) {
        tree->update(*record);
      }
    }
  }
  if (Trigger* trigger = trigger_of_[index(id)]) {
    trigger->take_over(*earlier.trigger_of_[index(counterpart)]);
  }
}

InstanceTree* State::tree_for(const Expr& aggregation) {
  const auto& over = *aggregation.as<expr::InstanceAggregation>();
  auto& trees = subscribers_of(over.stream).trees;
  const auto found = std::ranges::find_if(
      trees, [&](const auto& tree) { return tree.first == over.aggregator.kind; });
  return found != trees.end() && suits_a_tree(aggregation) ? found->second.get() : nullptr;
}

std::size_t State::position(StreamId id) const {
  const auto* input = std::get_if<InputId>(&id);
  return input != nullptr ? index(*input) : inputs_ + index(std::get<OutputId>(id));
}

void State::subscribe(const Spec& spec, ExprId id) {
  const Expr& expression = spec[id];
  for (const ExprId operand : expression.operands) {
    subscribe(spec, operand);
  }
  if (const auto* access = expression.as<expr::WindowAccess>()) {
    const Window& window = spec[access->window];
    std::unique_ptr<WindowSet>& set = windows[index(access->window)];
    if (!set) {
      set = make_window_set({spec, access->window, expression.operands, stream(window.target),
                             stream(window.reader), storage, cycle});
      subscribers_of(window.target).windows.push_back(set.get());
    }
  } else if (const auto* over = expression.as<expr::InstanceAggregation>()) {
    Subscribers& of_stream = subscribers_of(over->stream);
    of_stream.fresh_instances = of_stream.fresh_instances || over->fresh_only;
    if (suits_a_tree(expression) && tree_for(expression) == nullptr) {
      const Aggregation kind = over->aggregator.kind;
      of_stream.trees.emplace_back(kind, make_instance_tree(kind, stream(over->stream)));
    }
  }
}

}  // namespace lola::eval
