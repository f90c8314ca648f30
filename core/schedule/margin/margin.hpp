#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/lola/eval/monitor.hpp"
#include "core/schedule/margin/coupling.hpp"
#include "core/schedule/margin/graph.hpp"
#include "core/schedule/margin/propagate.hpp"
#include "core/schedule/margin/trend.hpp"
#include "core/schedule/plan/plan.hpp"
#include "core/schedule/supply.hpp"
#include "core/schedule/task_table.hpp"

namespace schedule {

/// Tells for each task the chance that serving it changes a verdict. Estimates flow up the graph
/// from the sensors to the verdicts; the doubt about each verdict then flows back down to the
/// tasks that can remove it.
class Margin {
 public:
  Margin(const Plan& plan, const Supply& supply);

  /// Learns from a cycle's readings, once the table has.
  void observe(const lola::Event& event, const TaskTable& table);
  /// Takes the values that the rules remember. Call it before the next two, in each cycle.
  void recall(const lola::Monitor& monitor);
  /// Works out the chances for readings that arrive at that time.
  void assess(Time time);

  /// When the first rule will start to hold if all signals go straight on, provided that this is
  /// after `from` and by `to`.
  std::optional<Time> next_firing(Time from, Time to);

  /// Summed over the rules, so it can pass 1.
  double chance(TaskIndex task) const { return tasks_[task].total; }
  double total_chance() const { return total_chance_; }
  /// The rule with the largest part in a chance above zero.
  const std::string& likeliest_rule(TaskIndex task) const;

  /// Zero for the even share. Nothing if the chances alone decide.
  std::optional<Time> steady_period(TaskIndex task, bool grants_even_share) const;
  const std::string& steady_rule(TaskIndex task) const;

 private:
  /// The doubt that has come down to a node or a task.
  struct Risk {
    double total = 0;
    double largest = 0;
    std::size_t rule = 0;

    void add(double amount, std::size_t from_rule);
  };

  struct NodeState {
    NodeEstimate result;
    Risk risk;
    /// A sensor below it has been read since the last assessment.
    bool renewed = false;
    Calibration calibration;
  };

  struct Sensor {
    Trend trend;
    bool renewed = false;
  };

  struct RuleState {
    /// Its verdict when the monitor last evaluated it.
    bool held = false;
    bool evaluated = false;
    /// While next_firing() works: it would hold at the end of the span, and by the latest readings.
    bool will_hold = false;
    bool holds = false;
  };

  void estimate(const Node& node, NodeState& state, double time);
  /// The value of a node that needs no forecast.
  std::optional<double> given(const Node& node, double time) const;
  void project(double time);
  bool would_fire(Time time);
  bool is_projected_to_hold(const Graph::Rule& rule) const;
  void assign_risk_to_rules();
  void assign_risk_to_tasks();

  Graph graph_;
  std::vector<Sensor> sensors_;
  Coupling coupling_;
  /// By position in Graph::memories.
  std::vector<double> memories_;
  std::vector<NodeState> nodes_;
  /// By node, for project().
  std::vector<Estimate> projection_;
  std::vector<RuleState> rules_;
  std::vector<Risk> tasks_;
  double total_chance_ = 0;
  double assessed_at_ = 0;
};

}  // namespace schedule
