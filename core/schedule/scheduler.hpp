#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/schedule/cycle.hpp"
#include "core/schedule/ranking.hpp"
#include "core/schedule/watchdog.hpp"

namespace schedule {

/// Decides what to ask for next. It has no clock and does no IO:
///
///     once due() has come and the link is free:
///       const Cycle& cycle = scheduler.next(now, monitor);
///       from cycle.due on, send the requests and gather the samples in one event
///       monitor.accept(event), unless it is empty
///       scheduler.finish(event, monitor);
///
/// Make a new one whenever the link has come back: ages count from its first cycle, so that time
/// spent offline is not taken for overload.
class Scheduler {
 public:
  /// The plan must outlive it, and the monitor must run `plan.spec`.
  Scheduler(const Plan& plan, Policy policy, Supply supply);
  Scheduler(const Scheduler&) = delete;

  /// The earliest time for the next cycle; it may lie in the past. Nothing while no channel works.
  std::optional<Time> due() const;

  /// At least one request, if due() has a value. The cycle is valid until the next call.
  const Cycle& next(Time now, const lola::Monitor& monitor);

  /// Ends the cycle. The event's time is that of the last reply, and it is empty if all failed.
  void finish(const lola::Event& event, const lola::Monitor& monitor);

  /// Whether one request for another purpose can go before the next cycle without breaking a
  /// deadline that would otherwise be kept.
  bool can_spare_a_request() const;

  /// A channel that does not work is not asked for. All start as working.
  void set_working(ChannelIndex channel, bool working) { table_.set_working(channel, working); }

  /// What has happened since the last call. Ask after finish().
  std::vector<Notice> take_notices() { return watchdog_.take_notices(); }

 private:
  PollingPolicy::Context context() const { return {plan_, supply_, bandwidth_, table_}; }

  void fill(std::span<const Candidate> candidates);
  void copy_new_channels(std::size_t first, const Reason& reason);
  Reason reason_for(const Candidate& candidate) const;

  const Plan& plan_;
  std::unique_ptr<PollingPolicy> policy_;
  Supply supply_;
  Bandwidth bandwidth_;
  TaskTable table_;
  Ranking ranking_;
  Packer packer_;
  Watchdog watchdog_;

  Time due_{};
  std::vector<TaskIndex> chosen_;
  Cycle cycle_;
};

}  // namespace schedule
