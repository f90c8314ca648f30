#pragma once

#include <memory>

#include "app/alerts/judge.hpp"
#include "app/monitor/program.hpp"
#include "app/monitor/signal_health.hpp"
#include "app/monitor/wiring.hpp"

namespace app {

struct LiveOptions {
  /// The link's, in requests a second.
  double budget = 10;
  /// On the link's clock.
  std::optional<Time> duration;
  bool watch_lamp = true;
  JudgeOptions judging;
  /// Sees each event before it is judged.
  std::function<void(const lola::Event&)> on_event = [](const lola::Event&) {
  };
  /// Called before the `online` status, if the car tells its VIN.
  std::function<void(const std::string&)> on_vin = [](const std::string&) {
  };
};

/// What a live run has done, for its closing summary.
struct Tally {
  std::uint64_t requests = 0;
  /// By signal name.
  std::map<std::string, std::uint64_t> samples;
  Findings findings;
};

/// One Program at work: it gathers samples into events and has them judged. It outlasts any loss
/// of the link, and ends with a reload. Times are the run's unless they are lola::Time.
class Watch {
 public:
  Watch(std::shared_ptr<const Program> program, Time epoch, Sink& sink, Tally& tally,
        const LiveOptions& options);

  const Program& program() const { return *program_; }
  const Wiring& wiring() const { return wiring_; }
  SignalHealth& health() { return health_; }
  Judge& judge() { return judge_; }

  lola::Time to_rules_clock(Time time) const { return time - epoch_; }
  Time to_run_clock(lola::Time time) const { return time + epoch_; }

  /// Adds a sample to the event in the making.
  void gather(Time now, const obd::Sample& sample);
  /// Judges what was gathered. The event is valid until the next call of either.
  const lola::Event& conclude(Time now);

 private:
  std::shared_ptr<const Program> program_;
  Time epoch_;
  const LiveOptions& options_;
  Tally& tally_;
  Wiring wiring_;
  SignalHealth health_;
  Judge judge_;
  lola::Event gathering_;
  lola::Event concluded_;
};

}  // namespace app
