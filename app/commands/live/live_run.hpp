#pragma once

#include <memory>

#include "app/commands/live/code_watch.hpp"
#include "app/commands/live/poller.hpp"
#include "app/commands/live/running_program.hpp"
#include "obd/link/link.hpp"

namespace app {

/// Why a live run ends by itself.
enum class Ending {
  duration_over,
  drive_over,
  /// The link failed before it ever worked, in a way that waiting will not mend.
  needs_user,
};

/// The cycle that joins a link and the other sources to the rules. Records leave it without their
/// envelopes.
class LiveRun {
 public:
  /// The link is attached to the loop. Both, and the sink, must outlive the run.
  LiveRun(obd::Loop& loop, obd::Link& link, std::shared_ptr<const Program> program, Sink& sink,
          LiveOptions options);

  /// Sends what is due and handles what happens next, waiting for that no longer than given.
  std::optional<Ending> step(std::optional<Time> longest_wait = std::nullopt);
  /// Steps until the run ends by itself, and stops it.
  Ending run_to_end();

  /// Takes over what an earlier run left. Call it before the first step.
  void restore(const Memory& memory);
  /// Replaces the rules, which start afresh on a clock of their own, but for open alerts and
  /// persisted streams. Returns what they have taken over.
  Memory reload(std::shared_ptr<const Program> program);
  /// Closes the link and publishes the last status. Nothing may follow.
  void stop(std::string reason);

  /// As far as the run has got, and the same on the clock of the present rules.
  Time now() const { return now_; }
  lola::Time rules_time() const { return running_->to_rules_clock(now_); }
  const obd::StateChanged& link_state() const { return link_state_; }
  bool has_been_online() const { return has_been_online_; }
  const lola::Monitor& monitor() const { return running_->engine().monitor(); }
  const RunStatistics& statistics() const { return state_.statistics; }

 private:
  Time next_stop(std::optional<Time> longest_wait);
  void move_to(Time time);
  void settle();
  void tell_parking();
  void want_signals();
  void take_pushed_values();
  void persist();
  std::string why_unsourced(const obd::Signal& signal, const obd::Discovered& car) const;
  void end_trip(Trip::Ending ending);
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
  RunState state_;
  CodeWatch codes_;
  std::unique_ptr<RunningProgram> running_;
  std::optional<Poller> poller_;
  obd::StateChanged link_state_;
  bool link_state_published_ = true;
  bool has_been_online_ = false;
  Time now_{};
  Time last_persisted_{};
  std::optional<Ending> ending_;
};

std::string_view describe(Ending ending);

}  // namespace app
