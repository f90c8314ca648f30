#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "obd/protocol/vehicle/candidates.hpp"

namespace obd {

/// Learns what a car offers of the wanted signals, and how fast it can be asked.
class Discovery {
 public:
  /// Adds what it learns to `vehicle`. Both arguments must outlive it.
  Discovery(Vehicle& vehicle, std::span<const Signal> wanted, std::size_t max_pids);

  bool done() const { return steps_.empty(); }
  /// The request's timeout is left for the caller to set.
  Query query() const;
  void accept(const Reply& reply);

  /// Once it is done.
  const Candidates& candidates() const { return candidates_; }
  const ReadTrials& trials() const { return trials_; }
  /// What an ECU measures at its own supply, to hold against the adapter's reading.
  std::optional<double> module_voltage() const { return module_voltage_; }

 private:
  /// In the order in which they are done.
  enum class Stage {
    frame_count,
    bitmaps,
    recheck,
    /// Where the model year, which the VIN tells, decides what to ask for.
    early_vin,
    physical,
    scaling,
    module_voltage,
    single_reads,
    /// For a car without standard PIDs.
    makers_frame_count,
    batching,
    vin,
    end,
  };

  struct Step {
    std::vector<Parameter> asked;
    unsigned tries = 1;
    bool retried = false;
    /// The result goes to `trials_`.
    bool is_trial = false;
  };

  void plan();
  void plan_stage();
  void plan_bitmaps();
  void plan_scaling();
  void plan_single_reads();
  void plan_batches();
  void add_standard_read(Pid pid, const EcuProfile& source, unsigned tries);

  /// Each returns whether the step is settled.
  bool learn(const Step& step, const Reply& reply);
  bool learn_frame_count(const Step& step, const Reply& reply);
  bool learn_physical(const Step& step, const Reply& reply);
  bool learn_trial(const Step& step, const Reply& reply);
  bool learn_single_read(const Step& step, const Reply& reply);
  bool learn_batching(const Step& step, const Reply& reply);
  bool asks_for_vin() const { return stage_ == Stage::early_vin || stage_ == Stage::vin; }
  bool is_optional() const;

  Vehicle& vehicle_;
  std::span<const Signal> wanted_;
  std::size_t max_pids_;
  Stage stage_ = Stage::frame_count;
  std::deque<Step> steps_;
  std::uint16_t next_bitmap_ = 0;
  bool rechecked_ = false;
  Candidates candidates_;
  ReadTrials trials_;
  std::optional<double> module_voltage_;
};

}  // namespace obd
