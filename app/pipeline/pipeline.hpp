#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "app/pipeline/alerts/alert_engine.hpp"
#include "app/pipeline/blindness/blindness.hpp"
#include "app/pipeline/blindness/coverage.hpp"
#include "app/pipeline/host_values.hpp"
#include "app/pipeline/input_feeder.hpp"
#include "app/pipeline/presence_tracker.hpp"
#include "app/pipeline/trips/trip_log.hpp"

namespace app {

struct PipelineOptions {
  AlertOptions alerting;
  /// Whether to gather what explain_unjudged() needs.
  bool watches_coverage = false;
  /// Hears news as it takes effect: after the records that come before it, and before the others.
  std::function<void(const News&)> on_news = [](const News&) {
  };
  /// Sees all samples once they are judged, with the host's values, and those of its own ticks.
  std::function<void(const Samples&)> on_judged;
};

/// Turns samples into records: alerts, trips, positions and the statuses of signals. Every command
/// drives this one stage, and what it gives depends on the samples alone, so a recording of them
/// replays to the same. Records leave it without their envelopes.
class Pipeline final : public SampleSink {
 public:
  /// The sink must outlive it.
  Pipeline(std::shared_ptr<const Program> program, Sink& sink, PipelineOptions options = {});

  void accept(Samples& samples) override;
  /// No sample will come before that time, so all that is due before it is done.
  void advance(Time time) {
    if (time >= presence_.deadline() || stage_->host.needs_ticks()) [[unlikely]] {
      catch_up(time);
    }
    stage_->engine.advance_to_just_before(time);
    now_ = std::max(now_, time);
    has_begun_ = true;
  }
  /// Does what is due up to and including now(), and ends the trip. Nothing may follow.
  void finish();
  /// Goes on under another program. Rules that it has not changed keep their state.
  void replace(std::shared_ptr<const Program> program);

  Time now() const { return now_; }
  /// When a tick or the end of a trip is next due. The monitor has deadlines of its own.
  Time deadline() const { return std::min(presence_.deadline(), next_tick(now_)); }
  const Program& program() const { return *stage_->program; }
  const lola::Monitor& monitor() const { return stage_->engine.monitor(); }
  /// The one that was judged last.
  const lola::Event& latest_event() const { return stage_->feeder.latest(); }
  const Findings& findings() const { return findings_; }

  /// What must outlive the run, but for the alerts: the persisted streams and the open trip.
  Memory memory() const;
  /// The news from which another pipeline would go on as this one does.
  News situation() const;
  /// See Coverage.
  std::vector<std::string> explain_unjudged() const;

 private:
  /// What lasts only as long as one program runs on one vehicle.
  struct Stage {
    Stage(std::shared_ptr<const Program> running, Pipeline& owner);

    std::shared_ptr<const Program> program;
    HostValues host;
    InputFeeder feeder;
    Blindness blindness;
    AlertEngine engine;
    std::optional<Coverage> coverage;
    /// Those that have value records of their own, though they feed no input.
    std::vector<SignalId> shown;
    Samples tick;
  };

  void take_news(Time time, const News& news);
  void begin_rules(const News& news);
  void catch_up(Time time);
  Time next_tick(Time horizon) const;
  void judge(Samples& samples, Time horizon);
  void note_reading(const Samples& samples);
  void add_host_values(Samples& samples, Time horizon);
  void publish_own_values(const Samples& samples);
  void begin_trip(Time time);
  void end_trip(Time time, Trip::Ending ending);
  std::optional<Trip> open_trip() const;

  Sink& sink_;
  PipelineOptions options_;
  Findings findings_;
  Time now_{};
  bool has_begun_ = false;
  /// Of the last samples that had values, or of the last tick.
  Time last_values_{};
  News told_;
  PresenceTracker presence_;
  LatestPosition position_;
  TripLog trips_{findings_};
  /// Of the open trip, under the programs before this one.
  std::map<std::string, Time> earlier_blindness_;
  std::unique_ptr<Stage> stage_;
};

}  // namespace app
