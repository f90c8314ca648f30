#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "app/commands/live/poller.hpp"
#include "app/pipeline/pipeline.hpp"
#include "app/sources/live/live_source.hpp"
#include "obd/link/link.hpp"

namespace app {

struct LiveOptions {
  /// The link's, in requests a second.
  double budget = 10;
  /// On the loop's clock.
  std::optional<Time> duration;
  bool watch_lamp = true;
  obd::CodeBook code_book;
  PipelineOptions pipeline;
  /// Asked about once a second, with the run's time.
  std::function<Dating(Time)> dating = [](Time) {
    return Dating();
  };
  /// Called before the `online` status, if the car tells its VIN. It returns what that changes.
  std::function<News(const std::string&)> on_vin = [](const std::string&) {
    return News();
  };
  /// Called with each command that the transmit gate has stopped.
  std::function<void(const std::string&)> on_denied = [](const std::string&) {
  };
  /// Gets the values of the persisted streams and the open trip, at most once a second and at the
  /// stop.
  std::function<void(Memory)> on_persisted = [](const Memory&) {
  };
  /// They are attached to the run's loop, and outlive the run.
  std::vector<obd::PushSource*> push_sources;
};

/// What a live run has done, for its closing summary.
struct RunStatistics {
  std::uint64_t requests = 0;
  /// Commands that the transmit gate has stopped.
  std::uint64_t denied = 0;
  /// By signal name.
  std::map<std::string, std::uint64_t> samples;
};

/// Why a live run ends by itself.
enum class Ending {
  duration_over,
  drive_over,
  /// The link failed before it ever worked, in a way that waiting will not mend.
  needs_user,
};

/// The cycle that drives the pipeline from a link and the other live sources. Records leave it
/// without their envelopes.
class LiveRun {
 public:
  /// The link is attached to the loop. Both, and the sink, must outlive the run. The program has a
  /// plan, and the opening news may give a vehicle and its memory.
  LiveRun(obd::Loop& loop, obd::Link& link, std::shared_ptr<const Program> program, Sink& sink,
          LiveOptions options, News opening = {});

  /// Sends what is due and handles what happens next, waiting for that no longer than given.
  std::optional<Ending> step(std::optional<Time> longest_wait = std::nullopt);
  /// Steps until the run ends by itself, and stops it.
  Ending run_to_end();
  /// See Pipeline::replace().
  void reload(std::shared_ptr<const Program> program);
  /// Judges what is left, closes the link, calls `wind_up` and publishes the last status. Nothing
  /// may follow.
  void stop(std::string reason, const std::function<void()>& wind_up = [] {});

  /// As far as the run has got.
  Time now() const { return now_; }
  const obd::StateChanged& link_state() const { return link_state_; }
  bool has_been_online() const { return has_been_online_; }
  const Pipeline& pipeline() const { return pipeline_; }
  const RunStatistics& statistics() const { return statistics_; }

 private:
  PipelineOptions counting_samples();
  void want_signals();
  void tell(News news);
  Time next_stop(std::optional<Time> longest_wait);
  void look_at_the_clock();
  void take_pushed_values();
  void persist();

  void handle(const obd::StateChanged& change);
  void handle(const obd::Discovered& car);
  void handle(const obd::RequestSent& sent);
  void handle(const obd::Answered& answer) { poller_->answered(now_, answer); }
  void handle(const obd::ChannelChanged& change);
  void handle(const obd::Diagnosis& found);
  void handle(const obd::Idle& /*idle*/) {}
  void handle(const obd::Setback& /*setback*/) {}
  void handle(const obd::Denied& denied);
  void publish_link_state();

  obd::Loop& loop_;
  obd::Link& link_;
  Sink& sink_;
  LiveOptions options_;
  RunStatistics statistics_;
  /// By wanted signal: its count in the statistics, or null if another has it.
  std::vector<std::uint64_t*> sample_counts_;
  CodeWatch codes_;
  Pipeline pipeline_;
  std::optional<LiveSource> source_;
  std::optional<Poller> poller_;

  obd::StateChanged link_state_;
  bool link_state_published_ = true;
  bool has_been_online_ = false;
  Presence presence_ = Presence::unknown;
  Dating dating_;
  Time now_{};
  Time last_chores_{};
  std::optional<Ending> ending_;
};

std::string_view describe(Ending ending);

}  // namespace app
