#include "core/schedule/margin/margin.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/schedule/margin/derive.hpp"

namespace schedule {
namespace {

using Kind = Node::Kind;

/// Learning late that an alert is over does less harm than learning late that it began.
constexpr double weight_of_clearing = 0.75;
/// A timer that starts has yet to run out.
constexpr double weight_of_switching = 0.25;

/// Finds a firing to a thirty-second of the span searched.
constexpr int firing_halvings = 5;

double latest(const Field& field, const lola::Monitor& monitor) {
  if (field.path.empty()) {
    return monitor.latest_number(field.stream).value_or(std::numeric_limits<double>::quiet_NaN());
  }
  return number_at(monitor.latest(field.stream).value_or(lola::Value{}), field.path);
}

/// It keeps the operand's spread, since the samples that are not taken are missing from it.
NodeEstimate lag_behind(const Estimate& operand, double average, double progress) {
  average = std::isfinite(average) ? average + progress * (operand.seen - average) : operand.seen;
  return {{average, average, operand.spread}, {1}};
}

}  // namespace

Margin::Margin(const Plan& plan, const Supply& supply)
    : graph_(derive_graph(plan)),
      coupling_(graph_.sensors.size()),
      memories_(graph_.memories.size()),
      nodes_(graph_.nodes.size()),
      projection_(graph_.nodes.size()),
      rules_(graph_.rules.size()),
      tasks_(plan.tasks.size()) {
  for (std::size_t position = 0; position < nodes_.size(); ++position) {
    const double constant = graph_.nodes[position].constant;
    if (graph_.nodes[position].kind == Kind::constant) {
      nodes_[position].result.estimate = {constant, constant, 0};
    }
  }
  std::vector<double> ranges(plan.spec.inputs.size());
  for (const Channel& channel : supply.channels) {
    for (const Feed& feed : channel.feeds) {
      ranges[index(feed.input)] = std::abs(feed.range);
    }
  }
  for (const Field& field : graph_.sensors) {
    sensors_.push_back({Trend(ranges[index(std::get<lola::InputId>(field.stream))])});
  }
}

void Margin::observe(const lola::Event& event, const TaskTable& table) {
  for (std::size_t position = 0; position < sensors_.size(); ++position) {
    const Field& field = graph_.sensors[position];
    const auto input = std::get<lola::InputId>(field.stream);
    if (event.has(input)) {
      const double value = number_at(*event.get(input), field.path);
      const Trend::Step step =
          sensors_[position].trend.add(to_seconds(event.time), value, coupling_.shift(position));
      coupling_.learn(position, step.departure, step.kept);
      sensors_[position].renewed = true;
    }
  }
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    const std::optional<TaskIndex> task = graph_.rules[rule].task;
    rules_[rule].evaluated = task && table[*task].gap;
  }
}

void Margin::recall(const lola::Monitor& monitor) {
  std::ranges::transform(graph_.memories, memories_.begin(),
                         [&](const Field& field) { return latest(field, monitor); });
}

void Margin::assess(Time time) {
  const double seconds = to_seconds(time);
  for (std::size_t position = 0; position < nodes_.size(); ++position) {
    if (graph_.nodes[position].kind != Kind::constant) {
      estimate(graph_.nodes[position], nodes_[position], seconds);
    }
    nodes_[position].risk = {};
  }
  for (Sensor& sensor : sensors_) {
    sensor.renewed = false;
  }
  assessed_at_ = seconds;

  std::ranges::fill(tasks_, Risk{});
  assign_risk_to_rules();
  assign_risk_to_tasks();
}

void Margin::estimate(const Node& node, NodeState& state, double time) {
  const NodeState& first = nodes_[node.operands[0]];
  const NodeState& second = nodes_[node.operands[1]];
  const NodeState& third = nodes_[node.operands[2]];
  const double seen_before = state.result.estimate.seen;
  state.renewed = first.renewed || second.renewed || third.renewed;

  const Estimate& left = first.result.estimate;
  const Estimate& right = second.result.estimate;
  if (node.kind == Kind::sensor) {
    state.result = {sensors_[node.field].trend.estimate(time, coupling_.shift(node.field))};
    state.renewed = sensors_[node.field].renewed;
  } else if (node.kind == Kind::lagging) {
    const double elapsed = std::max(time - assessed_at_, 0.0);
    state.result = lag_behind(left, seen_before, elapsed / (elapsed + node.constant));
  } else if (is_comparison(node.kind)) {
    if (state.renewed) {
      state.calibration.record(time, holds(node.kind, left, right) != (seen_before == 1));
    }
    state.result = compare(node.kind, left, right, state.calibration);
  } else if (const auto known = given(node, time)) {
    state.result = {{*known, *known, 0}};
  } else {
    state.result = propagate(node, left, right, third.result.estimate);
  }
}

std::optional<Time> Margin::next_firing(Time from, Time to) {
  // In most cycles no rule would hold by then, which one projection shows.
  project(to_seconds(to));
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    rules_[rule].will_hold = is_projected_to_hold(graph_.rules[rule]);
  }
  if (std::ranges::none_of(rules_, &RuleState::will_hold)) {
    return std::nullopt;
  }
  project(0);
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    rules_[rule].holds = is_projected_to_hold(graph_.rules[rule]);
  }
  const auto starts = [](const RuleState& rule) {
    return rule.will_hold && !rule.holds;
  };
  if (std::ranges::none_of(rules_, starts) || would_fire(from)) {
    return std::nullopt;
  }
  for (int halving = 0; halving < firing_halvings; ++halving) {
    const Time middle = from + (to - from) / 2;
    (would_fire(middle) ? to : from) = middle;
  }
  return to;
}

bool Margin::would_fire(Time time) {
  project(to_seconds(time));
  for (std::size_t position = 0; position < rules_.size(); ++position) {
    if (!rules_[position].holds && is_projected_to_hold(graph_.rules[position])) {
      return true;
    }
  }
  return false;
}

/// No request brings a periodic rule's firing forward, so those do not count.
bool Margin::is_projected_to_hold(const Graph::Rule& rule) const {
  return rule.task && projection_[rule.verdict].seen == 1;
}

// Works out every node without any doubt. A time in the past gives the latest readings.
void Margin::project(double time) {
  for (std::size_t position = 0; position < projection_.size(); ++position) {
    const Node& node = graph_.nodes[position];
    const Estimate& first = projection_[node.operands[0]];
    const Estimate& second = projection_[node.operands[1]];
    double value = 0;
    if (node.kind == Kind::sensor) {
      value = sensors_[node.field].trend.straight_on(time);
    } else if (node.kind == Kind::lagging) {
      value = nodes_[position].result.estimate.seen;
    } else if (is_comparison(node.kind)) {
      value = holds(node.kind, first, second) ? 1 : 0;
    } else if (const auto known = given(node, std::max(time, assessed_at_))) {
      value = *known;
    } else {
      value = propagate(node, first, second, projection_[node.operands[2]]).estimate.seen;
    }
    projection_[position] = {value, value, 0};
  }
}

std::optional<double> Margin::given(const Node& node, double time) const {
  switch (node.kind) {
    case Kind::constant:
      return node.constant;
    case Kind::clock:
      return time;
    case Kind::memory:
      return memories_[node.field];
    default:
      return std::nullopt;
  }
}

void Margin::assign_risk_to_rules() {
  for (std::size_t position = 0; position < rules_.size(); ++position) {
    const Graph::Rule& rule = graph_.rules[position];
    RuleState& state = rules_[position];
    const bool holds_now = nodes_[rule.verdict].result.estimate.seen == 1;
    if (state.evaluated) {
      state = {.held = holds_now};
    }
    const double weight = state.held || (holds_now && !rule.task) ? weight_of_clearing : 1;
    nodes_[rule.verdict].risk.add(weight, position);
    // A held value or the clock has changed the verdict, and the monitor has yet to look.
    if (rule.task && holds_now != state.held) {
      tasks_[*rule.task].add(weight, position);
    }
  }
  for (const Graph::Switch& change : graph_.switches) {
    nodes_[change.condition].risk.add(weight_of_switching, change.rule);
  }
}

void Margin::assign_risk_to_tasks() {
  for (std::size_t position = nodes_.size() - 1; position > 0; --position) {
    const Node& node = graph_.nodes[position];
    const NodeState& state = nodes_[position];
    if (node.kind == Kind::sensor) {
      tasks_[node.task].add(state.risk.total, state.risk.rule);
    }
    for (std::size_t operand = 0; operand < node.operands.size(); ++operand) {
      if (const double share = state.result.shares[operand]; share > 0) {
        nodes_[node.operands[operand]].risk.add(state.risk.total * share, state.risk.rule);
      }
    }
  }
  total_chance_ = 0;
  for (const Risk& task : tasks_) {
    total_chance_ += task.total;
  }
}

void Margin::Risk::add(double amount, std::size_t from_rule) {
  total = std::min(total + amount, unknown_spread);
  if (amount > largest) {
    largest = amount;
    rule = from_rule;
  }
}

const std::string& Margin::likeliest_rule(TaskIndex task) const {
  return graph_.rules[tasks_[task].rule].name;
}

std::optional<Time> Margin::steady_period(TaskIndex task, bool grants_even_share) const {
  const std::optional<Graph::Steady>& steady = graph_.steady[task];
  if (!steady) {
    return std::nullopt;
  }
  return steady->wants_even_share && grants_even_share ? Time::zero() : steady->period;
}

const std::string& Margin::steady_rule(TaskIndex task) const {
  return graph_.steady[task]->user;
}

}  // namespace schedule
