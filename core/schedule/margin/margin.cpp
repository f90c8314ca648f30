#include "core/schedule/margin/margin.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/schedule/margin/derive.hpp"

namespace schedule {
namespace {

using Kind = Node::Kind;

/// Learning late that an alert is over does less harm than learning late that it began.
constexpr double weight_of_clearing = 0.5;
/// A timer that starts has yet to run out.
constexpr double weight_of_switching = 0.25;

double latest(const Field& field, const lola::Monitor& monitor) {
  if (field.path.empty()) {
    return monitor.latest_number(field.stream).value_or(std::numeric_limits<double>::quiet_NaN());
  }
  return number_at(monitor.latest(field.stream).value_or(lola::Value{}), field.path);
}

Outcome certain(double value) {
  return {{value, value, 0}};
}

/// It keeps the operand's spread, since the samples that are not taken are missing from it.
Outcome lag_behind(const Estimate& operand, double average, double progress) {
  average = std::isfinite(average) ? average + progress * (operand.seen - average) : operand.seen;
  return {{average, average, operand.spread}, {1}};
}

}  // namespace

Margin::Margin(const Plan& plan, const Supply& supply)
    : graph_(derive_graph(plan)),
      nodes_(graph_.nodes.size()),
      rules_(graph_.rules.size()),
      tasks_(plan.tasks.size()) {
  std::vector<double> ranges(plan.spec.inputs.size());
  for (const Channel& channel : supply.channels) {
    for (const Feed& feed : channel.feeds) {
      // A Bool makes no small moves from which its next one could be foreseen.
      const bool varies_by_degrees = plan.spec[feed.input].type.is_number();
      ranges[index(feed.input)] = varies_by_degrees ? std::abs(feed.range) : 0;
    }
  }
  for (const Field& field : graph_.sensors) {
    sensors_.push_back({Trend(ranges[index(std::get<lola::InputId>(field.stream))])});
  }
}

void Margin::observe(const lola::Event& event, const Roster& roster) {
  for (std::size_t position = 0; position < sensors_.size(); ++position) {
    const Field& field = graph_.sensors[position];
    const auto input = std::get<lola::InputId>(field.stream);
    if (event.has(input)) {
      sensors_[position].trend.add(to_seconds(event.time),
                                   number_at(*event.get(input), field.path));
      sensors_[position].renewed = true;
    }
  }
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    const std::optional<TaskIndex> task = graph_.rules[rule].task;
    rules_[rule].evaluated = task && roster[*task].gap;
  }
}

void Margin::assess(Time time, const lola::Monitor& monitor) {
  const double seconds = to_seconds(time);
  for (std::size_t position = 0; position < nodes_.size(); ++position) {
    estimate(graph_.nodes[position], nodes_[position], seconds, monitor);
    nodes_[position].blame = {};
  }
  for (Sensor& sensor : sensors_) {
    sensor.renewed = false;
  }
  assessed_at_ = seconds;

  std::ranges::fill(tasks_, Blame{});
  blame_rules();
  blame_tasks();
}

void Margin::estimate(const Node& node, NodeState& state, double time,
                      const lola::Monitor& monitor) {
  const NodeState& first = nodes_[node.operands[0]];
  const NodeState& second = nodes_[node.operands[1]];
  const NodeState& third = nodes_[node.operands[2]];
  const double seen_before = state.outcome.estimate.seen;
  state.renewed = first.renewed || second.renewed || third.renewed;

  switch (node.kind) {
    case Kind::constant:
      state.outcome = certain(node.constant);
      break;
    case Kind::clock:
      state.outcome = certain(time);
      break;
    case Kind::memory:
      state.outcome = certain(latest(graph_.memories[node.field], monitor));
      break;
    case Kind::sensor:
      state.outcome = {sensors_[node.field].trend.estimate(time)};
      state.renewed = sensors_[node.field].renewed;
      break;
    case Kind::lagging: {
      const double elapsed = std::max(time - assessed_at_, 0.0);
      state.outcome =
          lag_behind(first.outcome.estimate, seen_before, elapsed / (elapsed + node.constant));
      break;
    }
    case Kind::less:
    case Kind::less_equal:
    case Kind::equal: {
      Calibration& calibration = state.calibration;
      if (state.renewed) {
        const bool holds_now = holds(node.kind, first.outcome.estimate, second.outcome.estimate);
        calibration.record(time, holds_now != (seen_before == 1));
      }
      state.outcome =
          compare(node.kind, first.outcome.estimate, second.outcome.estimate, calibration);
      break;
    }
    default:
      state.outcome =
          propagate(node, first.outcome.estimate, second.outcome.estimate, third.outcome.estimate);
  }
}

void Margin::blame_rules() {
  for (std::size_t position = 0; position < rules_.size(); ++position) {
    const Graph::Rule& rule = graph_.rules[position];
    RuleState& state = rules_[position];
    const bool holds_now = nodes_[rule.verdict].outcome.estimate.seen == 1;
    if (state.evaluated) {
      state = {.held = holds_now};
    }
    const double weight = state.held || (holds_now && !rule.task) ? weight_of_clearing : 1;
    nodes_[rule.verdict].blame.add(weight, position);
    // A held value or the clock has changed the verdict, and the monitor has yet to look.
    if (rule.task && holds_now != state.held) {
      tasks_[*rule.task].add(weight, position);
    }
  }
  for (const Graph::Switch& change : graph_.switches) {
    nodes_[change.condition].blame.add(weight_of_switching, change.rule);
  }
}

void Margin::blame_tasks() {
  for (std::size_t position = nodes_.size() - 1; position > 0; --position) {
    const Node& node = graph_.nodes[position];
    const NodeState& state = nodes_[position];
    if (node.kind == Kind::sensor) {
      tasks_[node.task].add(state.blame.total, state.blame.rule);
    }
    for (std::size_t operand = 0; operand < node.operands.size(); ++operand) {
      if (const double share = state.outcome.shares[operand]; share > 0) {
        nodes_[node.operands[operand]].blame.add(state.blame.total * share, state.blame.rule);
      }
    }
  }
  total_chance_ = 0;
  for (const Blame& task : tasks_) {
    total_chance_ += task.total;
  }
}

void Margin::Blame::add(double amount, std::size_t from_rule) {
  total = std::min(total + amount, unknown_spread);
  if (amount > largest) {
    largest = amount;
    rule = from_rule;
  }
}

const std::string& Margin::likeliest_rule(TaskIndex task) const {
  return graph_.rules[tasks_[task].rule].name;
}

std::optional<Time> Margin::steady_period(TaskIndex task) const {
  const std::optional<Graph::Steady>& steady = graph_.steady[task];
  return steady ? std::optional(steady->period) : std::nullopt;
}

const std::string& Margin::steady_rule(TaskIndex task) const {
  return graph_.rules[graph_.steady[task]->rule].name;
}

}  // namespace schedule
