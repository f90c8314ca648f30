#pragma once

#include <functional>
#include <map>

#include "app/pipeline/alerts/arrivals.hpp"
#include "app/pipeline/alerts/episodes.hpp"
#include "app/pipeline/alerts/evidence.hpp"
#include "app/pipeline/alerts/latest_position.hpp"
#include "app/pipeline/alerts/persisted_streams.hpp"
#include "app/records/memory.hpp"
#include "app/records/record.hpp"
#include "app/rules/rules.hpp"
#include "core/lola/eval/monitor.hpp"

namespace app {

/// What a run or replay found, for its closing summary. Streams and rules go by name.
struct Findings {
  std::map<std::string, std::uint64_t> raised;
  std::uint64_t cleared = 0;
  std::map<std::string, std::uint64_t> undefined;
  std::map<std::string, std::uint64_t> refused_instances;

  std::uint64_t total_raised() const;
};

struct AlertOptions {
  std::size_t instance_cap = lola::MonitorOptions{}.instance_cap;
  /// The run's time at which the rules' clock reads 0. Only a reload makes it other than 0.
  Time epoch{};
  /// Hears of the first undefined result of each stream.
  std::function<void(const std::string&)> warn = [](const std::string&) {
  };
  /// Hears of every undefined result, by its stream's name.
  std::function<void(Time, const std::string&)> on_undefined = [](Time, const std::string&) {
  };
};

/// Evaluates events and publishes what follows: values, firings and alerts. Live runs and replays
/// both go through here. Times given to it are on the rules' clock; records have the run's.
class AlertEngine : private lola::Observer {
 public:
  /// `spec` is `rules.spec`, or that extended by helper streams, which stay unpublished. All the
  /// references must outlive the engine.
  AlertEngine(const Rules& rules, const lola::Spec& spec, Sink& sink, Findings& findings,
              AlertOptions options);

  void accept(const lola::Event& event);
  /// Evaluates the periodic streams up to and including that time.
  void advance(lola::Time time) { monitor_.advance(time, *this); }

  /// Call before the first event. Takes over the values of persisted streams and the open alerts of
  /// the rules that are still there, and clears the other alerts.
  void restore(const Memory& memory);
  /// The values of the persisted streams.
  std::vector<Memory::Stream> persisted() const;
  /// Those, and the alerts that are open at that time.
  Memory memory(lola::Time now) const;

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

  void follow_position(const lola::Event& event);
  void restore(const Memory::OpenAlert& alert);
  std::optional<std::size_t> heir_of(const Memory::OpenAlert& alert) const;
  Alert alert_of(std::size_t trigger, const Episodes::value_type& episode, AlertState state) const;
  void clear(lola::Time time, std::size_t trigger, Episodes::iterator episode);
  void announce(lola::Time time, std::size_t trigger, const Episodes::value_type& episode,
                AlertState state);
  bool lacks_data(lola::Time time, std::size_t trigger, const Episode& episode);
  const Evidence& evidence(std::size_t trigger);
  const lola::Output& trigger_at(std::size_t position) const;
  bool is_helper(lola::OutputId output) const;
  void publish(lola::Time time, Record::Body&& body);

  const Rules& rules_;
  Sink& sink_;
  Findings& findings_;
  AlertOptions options_;
  RecordKinds wanted_;
  lola::Monitor monitor_;
  /// Only then are arrivals worth their time.
  bool has_periodic_rule_;
  bool has_position_;
  Arrivals arrivals_;
  LatestPosition position_;
  PersistedStreams persisted_;
  /// By trigger.
  std::vector<Episodes> episodes_;
  /// By trigger; found at the first alert, since a large spec has many that never fire.
  std::vector<std::optional<Evidence>> evidence_;
};

}  // namespace app
