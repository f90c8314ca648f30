#pragma once

#include <bitset>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/schedule/margin/graph.hpp"

namespace schedule {

/// Nothing where a value cannot be predicted.
using Derived = std::optional<NodeIndex>;

/// Puts a Graph together rule by rule, and sees to the ways in which rules speak of the past:
/// "twice in a row", "for ten seconds", "not older than".
class GraphBuilder {
 public:
  /// Inputs by their position modulo its size. Two that share a bit are only read more often.
  using Inputs = std::bitset<128>;
  static Inputs only(lola::InputId input) { return Inputs().set(index(input) % Inputs().size()); }

  /// A held or remembered time of a task's reading.
  struct Stamp {
    TaskIndex task = 0;
    bool is_held = false;
  };

  explicit GraphBuilder(std::size_t task_count);

  void begin_rule(std::string name) { graph_.rules.push_back({std::move(name)}); }
  void end_rule(NodeIndex verdict, std::optional<TaskIndex> task);
  Graph finish() &&;

  NodeIndex add(Node node);
  /// Nothing if an operand is nothing.
  Derived add(Node node, Derived first, Derived second = 0, Derived third = 0);
  /// Equal constants share a node, and so do all readings of the clock: each costs in every cycle.
  NodeIndex add_constant(double value);
  NodeIndex add_clock();
  NodeIndex add_sensor(const Field& field, TaskIndex task);
  /// `inputs` are those from which the remembered value was computed.
  NodeIndex add_memory(const Field& field, Inputs inputs, std::optional<Stamp> stamp);

  /// For the present rule; a `period` of zero asks for the even share.
  void keep_steady(std::span<const TaskIndex> tasks, Time period) {
    keep_steady(tasks, period, graph_.rules.back().name);
  }
  void keep_steady(std::span<const TaskIndex> tasks, Time period, const std::string& user);

  /// Whether the node depends on some input's past values alone, which no chance accounts for.
  bool only_remembers(NodeIndex node) const;
  std::size_t size() const { return graph_.nodes.size(); }

 private:
  /// What lies below a node.
  struct Origin {
    Inputs sensed;
    Inputs remembered;
    std::optional<Stamp> stamp;
  };

  void link_to_the_past(Node& node);
  void keep_young(const Node& comparison);

  Graph graph_;
  std::vector<Origin> origins_{Origin{}};
  /// By their bits, which tell NaN and -0 apart from the rest.
  std::map<std::uint64_t, NodeIndex> constants_;
  Derived clock_;
};

}  // namespace schedule
