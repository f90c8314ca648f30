#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "obd/protocol/vehicle/vehicle.hpp"

namespace obd {

/// Where a wanted signal is read.
struct Location {
  Parameter parameter;
  /// The signal itself, or the equivalent that stands in for it.
  const Signal* read_as = nullptr;
};

/// Learns what a car offers of the wanted signals, and how fast it can be asked.
class Discovery {
 public:
  /// Adds what it learns to `vehicle`. Both arguments must outlive it.
  Discovery(Vehicle& vehicle, std::span<const Signal> wanted, std::size_t max_pids);

  bool done() const { return steps_.empty(); }
  /// The request's timeout is left for the caller to set.
  Query query() const;
  void accept(const Reply& reply);

  /// Where each wanted signal is read; nothing if the car lacks it.
  std::vector<std::optional<Location>> locations() const;
  /// What an ECU measures at its own supply, to hold against the adapter's reading.
  std::optional<double> module_voltage() const { return module_voltage_; }

 private:
  /// In the order in which they are done.
  enum class Stage {
    frame_count,
    bitmaps,
    recheck,
    physical,
    scaling,
    module_voltage,
    single_reads,
    batching,
    vin,
    end,
  };

  struct Step {
    std::vector<Parameter> asked;
    unsigned tries = 1;
    bool retried = false;
  };

  struct Candidate : Location {
    bool asked = false;
  };
  /// The places at which the car may have one signal, with the one to use in front.
  using Candidates = std::deque<Candidate>;

  void plan();
  void plan_stage();
  void plan_bitmaps();
  void plan_scaling();
  void plan_single_reads();
  void plan_batches();
  void add_standard_read(Pid pid, const EcuProfile& source, unsigned tries);
  void locate_signals();
  std::optional<Parameter> locate(const Signal& signal) const;

  /// Each returns whether the step is settled.
  bool learn(const Step& step, const Reply& reply);
  bool learn_frame_count(const Step& step, const Reply& reply);
  bool learn_physical(const Step& step, const Reply& reply);
  bool learn_single_read(const Step& step, const Reply& reply);
  bool learn_batching(const Step& step, const Reply& reply);
  void note_reading(const Parameter& asked, ByteView data, Ecu source);
  void note_failure(const Parameter& asked, bool is_absent);
  bool is_optional() const;

  Vehicle& vehicle_;
  std::span<const Signal> wanted_;
  std::size_t max_pids_;
  Stage stage_ = Stage::frame_count;
  std::deque<Step> steps_;
  std::uint16_t next_bitmap_ = 0;
  bool rechecked_ = false;
  /// By wanted signal.
  std::vector<Candidates> candidates_;
  std::optional<double> module_voltage_;
};

}  // namespace obd
