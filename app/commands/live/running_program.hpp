#pragma once

#include <memory>

#include "app/commands/live/code_watch.hpp"
#include "app/commands/live/live_options.hpp"
#include "app/commands/live/program.hpp"
#include "app/commands/live/run_statistics.hpp"
#include "app/commands/live/signal_health.hpp"
#include "app/commands/live/wiring.hpp"
#include "app/pipeline/alerts/alert_engine.hpp"
#include "app/pipeline/host/host_inputs.hpp"
#include "app/pipeline/trips/trip_log.hpp"

namespace app {

/// What goes on across a reload.
struct RunState {
  RunStatistics statistics;
  host::TripMeter trip_meter;
  /// Unset unless trips are reported.
  std::optional<trips::TripLog> trip_log;
};

/// Gathers samples into events and has them judged. It outlasts any loss of the link, and ends with
/// a reload. Times are the run's unless they are lola::Time.
class RunningProgram {
 public:
  RunningProgram(std::shared_ptr<const Program> program, Time epoch, Sink& sink, RunState& state,
                 const LiveOptions& options);

  const Program& program() const { return *program_; }
  const Wiring& wiring() const { return wiring_; }
  SignalHealth& health() { return health_; }
  AlertEngine& engine() { return engine_; }
  const AlertEngine& engine() const { return engine_; }

  lola::Time to_rules_clock(Time time) const { return time - epoch_; }
  Time to_run_clock(lola::Time time) const { return time + epoch_; }

  /// Adds a sample to the event in the making.
  void gather(Time now, const obd::Sample& sample) { put(now, sample, gathering_); }
  /// Judges what was gathered. The event is valid until the next call of either.
  const lola::Event& conclude(Time now);
  /// Judges samples that came unasked as an event of their own, even in the middle of a cycle.
  void push(Time now, std::span<const obd::Sample> samples);

  /// The same for what a read of the trouble codes has given.
  void push(Time now, std::span<const CodeWatch::Reading> readings);

  /// Nothing while the link is lost.
  void set_parked(std::optional<bool> parked) { parked_ = parked; }
  /// When the host's signals next need an event of their own.
  std::optional<Time> next_beat() const;
  /// Judges them alone.
  void beat(Time now);

 private:
  void add_host_values(Time now, lola::Event& event);
  void put(Time now, const obd::Sample& sample, lola::Event& event);
  void evaluate(Time now, lola::Event& event);

  std::shared_ptr<const Program> program_;
  Time epoch_;
  const LiveOptions& options_;
  Wiring wiring_;
  /// By wanted signal: its count in the statistics; null if it feeds no input.
  std::vector<std::uint64_t*> sample_counts_;
  SignalHealth health_;
  AlertEngine engine_;
  host::HostInputs host_;
  RunState& state_;
  std::optional<bool> parked_;
  Time last_event_;

  lola::Event gathering_;
  lola::Event concluded_;
};

}  // namespace app
