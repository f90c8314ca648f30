#pragma once

#include "app/pipeline/pipeline.hpp"
#include "app/sources/live/live_source.hpp"
#include "core/schedule/scheduler.hpp"
#include "obd/link/link.hpp"

namespace app {

/// Turns the scheduler's cycles into requests, and hands their answers to the source. It lives
/// from one discovery of the car to the next.
class Poller {
 public:
  Poller(obd::Link& link, obd::Discovered car, LiveSource& source, const Pipeline& pipeline,
         CodeWatch& codes, Sink& sink, double budget);

  /// Sends the next request if its time has come. Returns when to call again, if that is known.
  std::optional<Time> poll(Time now);

  /// Of the request that awaits its answer.
  std::vector<Reason> reasons() const;
  void answered(Time now, const obd::Answered& answer);
  void channel_changed(Time now, const obd::ChannelChanged& change);
  /// The link is lost: the cycle ends with the answers that it has.
  void cut_short(Time now);

 private:
  enum class Awaiting { nothing, cycle, lamp };

  std::optional<Time> next_due() const;
  bool is_lamps_turn() const;
  void end_cycle(Time now);
  void report(Time now, const schedule::Notice& notice);

  obd::Link& link_;
  obd::Discovered car_;
  LiveSource& source_;
  const Pipeline& pipeline_;
  CodeWatch& codes_;
  Sink& sink_;
  schedule::Scheduler scheduler_;
  std::optional<obd::ChannelIndex> lamp_channel_;
  bool lamp_channel_works_ = true;
  /// Has no requests between cycles.
  schedule::Cycle cycle_;
  std::size_t sent_ = 0;
  Time last_cycle_ended_ = Time::min();
  Awaiting awaiting_ = Awaiting::nothing;
};

}  // namespace app
