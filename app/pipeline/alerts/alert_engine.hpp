#pragma once

#include <functional>
#include <map>

#include "app/pipeline/alerts/arrivals.hpp"
#include "app/pipeline/alerts/episodes.hpp"
#include "app/pipeline/alerts/evidence.hpp"
#include "app/pipeline/alerts/persisted_streams.hpp"
#include "app/pipeline/latest_position.hpp"
#include "app/pipeline/program.hpp"
#include "app/records/memory.hpp"
#include "app/records/record.hpp"
#include "core/lola/analysis/fingerprints.hpp"
#include "core/lola/eval/monitor.hpp"

namespace app {

/// What a run or replay found, for its closing summary. Streams and rules go by name.
struct Findings {
  std::uint64_t events = 0;
  std::map<std::string, std::uint64_t> raised;
  std::uint64_t cleared = 0;
  std::map<std::string, std::uint64_t> undefined;
  std::map<std::string, std::uint64_t> refused_instances;

  std::uint64_t total_raised() const;
};

struct AlertOptions {
  std::size_t instance_cap = lola::MonitorOptions{}.instance_cap;
  /// Hears of the first undefined result of each stream.
  std::function<void(const std::string&)> warn = [](const std::string&) {
  };
  /// Hears of every undefined result, by its stream's name.
  std::function<void(Time, const std::string&)> on_undefined = [](Time, const std::string&) {
  };
};

/// Evaluates events and publishes what follows: values, firings and alerts.
class AlertEngine : private lola::Observer {
 public:
  /// The references must outlive it. The scheduler's helper streams stay unpublished.
  AlertEngine(const Program& program, Sink& sink, Findings& findings,
              const LatestPosition& position, const AlertOptions& options, Time start);

  /// The id under which alerts are raised from now on.
  void set_vehicle(std::string vehicle) { vehicle_ = std::move(vehicle); }

  /// The deadlines before the event must have been evaluated.
  void accept(const lola::Event& event) {
    if (has_periodic_rule_) {
      arrivals_.note(event);
    }
    monitor_.accept(event, *this);
  }
  /// Evaluates the periodic streams up to and including that time.
  void advance(Time time) { monitor_.advance(time, *this); }
  /// An event at a deadline goes first, so this leaves the deadlines of that very time.
  void advance_to_just_before(Time time) {
    if (has_deadlines_ && monitor_.next_deadline().value_or(time) < time) {
      advance(time - Time(1));
    }
  }

  /// Call one of these before the first event. Both take over the values of persisted streams and
  /// the open alerts of the rules that are still there, and clear the other alerts.
  void restore(const Memory& memory);
  /// This one also carries on every stream that has not changed, and leaves `earlier` unusable.
  void take_over(AlertEngine& earlier);
  /// Clears the alerts that it has raised itself.
  void withdraw_own_alerts(Time now);

  std::vector<Memory::Stream> persisted() const { return persisted_.values(monitor_); }
  /// Those, the open alerts and the latest values of all other streams without instances.
  Memory snapshot() const;

  const lola::Monitor& monitor() const { return monitor_; }

 private:
  void fired(lola::Time time, std::size_t trigger, lola::Params params,
             std::string_view message) override;
  bool ceased(lola::Time time, std::size_t trigger, lola::Params params) override;
  void closed(lola::Time time, std::size_t trigger, lola::Params params) override;
  void updated(lola::Time time, lola::StreamId stream, lola::Params params,
               const lola::Value& value) override;
  void undefined(lola::Time time, lola::OutputId output) override;
  void cap_reached(lola::Time time, lola::OutputId output) override;

  lola::Fingerprints fingerprints() const;
  std::map<std::string, lola::StreamId> streams_of_snapshot() const;
  void restore_snapshot(std::span<const Memory::Stream> kept);
  std::vector<Memory::OpenAlert> open_alerts() const;
  void restore(const Memory::OpenAlert& alert);
  std::optional<std::size_t> trigger_that_can_clear(const Memory::OpenAlert& alert) const;
  Alert alert_of(std::size_t trigger, const Episodes::value_type& episode, AlertState state) const;
  void clear(lola::Time time, std::size_t trigger, Episodes::iterator episode);
  void announce(lola::Time time, std::size_t trigger, const Episodes::value_type& episode,
                AlertState state);
  bool lacks_data(lola::Time time, std::size_t trigger, const Episode& episode);
  const Evidence& evidence(std::size_t trigger);
  const lola::Output& trigger_at(std::size_t position) const;
  bool is_helper(lola::OutputId output) const;
  void publish(lola::Time time, Record::Body&& body);

  const Program& program_;
  const Rules& rules_;
  Sink& sink_;
  Findings& findings_;
  const LatestPosition& position_;
  const AlertOptions& options_;
  RecordKinds wanted_;
  Time start_;
  std::string vehicle_;
  lola::Monitor monitor_;
  bool has_deadlines_;
  /// Only then are arrivals worth their time.
  bool has_periodic_rule_;
  Arrivals arrivals_;
  PersistedStreams persisted_;
  /// The persisted values that it was given, for a later program that has their streams again.
  Memory inherited_;
  /// By trigger.
  std::vector<Episodes> episodes_;
  /// By trigger; found at the first alert, since a large spec has many that never fire.
  std::vector<std::optional<Evidence>> evidence_;
};

}  // namespace app
