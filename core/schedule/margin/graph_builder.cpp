#include "core/schedule/margin/graph_builder.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/schedule/plan/annotations.hpp"

namespace schedule {
namespace {

using Kind = Node::Kind;

std::uint32_t position_in(std::vector<Field>& fields, const Field& field) {
  const auto position = std::ranges::find(fields, field) - fields.begin();
  if (position == std::ssize(fields)) {
    fields.push_back(field);
  }
  return static_cast<std::uint32_t>(position);
}

}  // namespace

GraphBuilder::GraphBuilder(std::size_t task_count) {
  graph_.steady.resize(task_count);
}

void GraphBuilder::end_rule(NodeIndex verdict, std::optional<TaskIndex> task) {
  graph_.rules.back().verdict = verdict;
  graph_.rules.back().task = task;
}

Graph GraphBuilder::finish() && {
  return std::move(graph_);
}

NodeIndex GraphBuilder::add(Node node) {
  const auto position = static_cast<NodeIndex>(graph_.nodes.size());
  Origin origin;
  for (const NodeIndex operand : node.operands) {
    const Origin& below = origins_[operand];
    origin.sensed |= below.sensed;
    origin.remembered |= below.remembered;
    if (below.stamp && !is_comparison(node.kind)) {
      origin.stamp = below.stamp;
    }
  }
  origins_.push_back(origin);
  link_to_the_past(node);
  if (is_comparison(node.kind)) {
    keep_young(node);
  }
  graph_.nodes.push_back(node);
  return position;
}

Derived GraphBuilder::add(Node node, Derived first, Derived second, Derived third) {
  if (!first || !second || !third) {
    return std::nullopt;
  }
  node.operands = {*first, *second, *third};
  return add(node);
}

NodeIndex GraphBuilder::add_constant(double value) {
  const auto [entry, is_new] = constants_.try_emplace(std::bit_cast<std::uint64_t>(value));
  if (is_new) {
    entry->second = add({.constant = value});
  }
  return entry->second;
}

NodeIndex GraphBuilder::add_clock() {
  if (!clock_) {
    clock_ = add({Kind::clock});
  }
  return *clock_;
}

NodeIndex GraphBuilder::add_sensor(const Field& field, TaskIndex task) {
  const NodeIndex node =
      add({.kind = Kind::sensor, .field = position_in(graph_.sensors, field), .task = task});
  origins_[node].sensed = only(std::get<lola::InputId>(field.stream));
  return node;
}

NodeIndex GraphBuilder::add_memory(const Field& field, Inputs inputs, std::optional<Stamp> stamp) {
  const NodeIndex node = add({.kind = Kind::memory, .field = position_in(graph_.memories, field)});
  origins_[node] = {.remembered = inputs, .stamp = stamp};
  return node;
}

void GraphBuilder::link_to_the_past(Node& node) {
  const Origin& first = origins_[node.operands[0]];
  const Origin& second = origins_[node.operands[1]];
  if (node.kind == Kind::both || node.kind == Kind::either) {
    node.leads = {(first.sensed & second.remembered).any(),
                  (second.sensed & first.remembered).any()};
  }
  const Inputs in_branches = second.remembered | origins_[node.operands[2]].remembered;
  if (node.kind == Kind::choose_number && (first.sensed & in_branches).any()) {
    graph_.switches.push_back({node.operands[0], graph_.rules.size() - 1});
  }
}

// An age is the scheduler's own doing, and must not be what makes a rule fire or go blind.
void GraphBuilder::keep_young(const Node& comparison) {
  for (const std::size_t side : {0U, 1U}) {
    const NodeIndex age = comparison.operands.at(side);
    const Node& limit = graph_.nodes[comparison.operands.at(1 - side)];
    const std::optional<Stamp> stamp = origins_[age].stamp;
    if (!stamp) {
      continue;
    }
    const Node& difference = graph_.nodes[age];
    const bool is_plain_age = difference.kind == Kind::subtract &&
                              graph_.nodes[difference.operands[0]].kind == Kind::clock;
    if (is_plain_age && limit.kind == Kind::constant) {
      const double seconds = std::fmin(std::abs(limit.constant), to_seconds(max_annotated_time));
      keep_steady({&stamp->task, 1}, from_seconds(seconds / 2));
    } else if (stamp->is_held) {
      keep_steady({&stamp->task, 1}, Time::zero());
    }
  }
}

void GraphBuilder::keep_steady(std::span<const TaskIndex> tasks, Time period,
                               const std::string& user) {
  for (const TaskIndex task : tasks) {
    std::optional<Graph::Steady>& steady = graph_.steady[task];
    if (!steady) {
      steady.emplace().user = user;
    }
    if (period == Time::zero()) {
      steady->wants_even_share = true;
    } else {
      steady->period = std::min(period, steady->period.value_or(period));
    }
  }
}

bool GraphBuilder::only_remembers(NodeIndex node) const {
  return (origins_[node].remembered & ~origins_[node].sensed).any();
}

}  // namespace schedule
