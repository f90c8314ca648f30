#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "core/lola/analysis/counterparts.hpp"
#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/options.hpp"
#include "core/lola/eval/state/clocks.hpp"
#include "core/lola/eval/state/stream_state.hpp"
#include "core/lola/eval/state/trigger.hpp"
#include "core/lola/eval/windows/instance_tree.hpp"
#include "core/lola/eval/windows/window_set.hpp"

namespace lola::eval {

/// What must hear of each new value of a stream.
struct Subscribers {
  std::vector<WindowSet*> windows;
  /// By the kind of their aggregation.
  std::vector<std::pair<Aggregation, std::unique_ptr<InstanceTree>>> trees;
  /// Something aggregates the instances that are fresh.
  bool fresh_instances = false;
};

/// Everything that a monitor remembers. Code holds pointers into it, so it never moves.
struct State {
  State(const Spec& spec, const MonitorOptions& options);
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  /// Call once the code has asked for all its clocks.
  void begin();
  /// See Monitor::take_over.
  void take_over(const State& earlier, const Counterparts& counterparts);

  StreamState& stream(StreamId id) { return streams[position(id)]; }
  const StreamState& stream(StreamId id) const { return streams[position(id)]; }
  Subscribers& subscribers_of(StreamId id) { return subscribers[position(id)]; }
  /// Null unless the aggregation is over all instances, whatever their parameters.
  InstanceTree* tree_for(const Expr& aggregation);

  Cycle cycle;
  Storage storage;
  Clocks clocks{cycle};
  /// The inputs, then the outputs.
  std::deque<StreamState> streams;
  std::vector<Subscribers> subscribers;
  std::deque<Trigger> triggers;
  TriggerAgenda agenda;
  /// By WindowId. Null for one that no stream reads.
  std::vector<std::unique_ptr<WindowSet>> windows;
  /// Event::present() of the cycle's event.
  std::vector<std::uint64_t> present;

 private:
  std::size_t position(StreamId id) const;
  void subscribe(const Spec& spec, ExprId id);
  void restart_at_present_of(const State& earlier);
  void take_over_output(OutputId id, const State& earlier, OutputId counterpart);

  std::size_t inputs_;
  /// By OutputId. Null for an output that is no trigger.
  std::vector<Trigger*> trigger_of_;
  /// Of the streams that have a close and no spawn.
  std::vector<Instances*> alive_from_start_;
};

}  // namespace lola::eval
