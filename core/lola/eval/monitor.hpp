#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/lola/analysis/fingerprints.hpp"
#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/event.hpp"
#include "core/lola/eval/observer.hpp"
#include "core/lola/eval/options.hpp"

namespace lola {

/// The most that a monitor's state can take, in bytes. The characters of strings are extra.
struct MemoryBound {
  /// Taken at the start.
  std::uint64_t fixed = 0;
  /// With every parameterized stream at the instance cap.
  std::uint64_t instances = 0;
  /// With every sliding percentile window at its limit: those keep each sample.
  std::uint64_t samples = 0;
};

/// Runs a specification. It allocates only when it holds more instances, percentile samples or
/// characters than it ever has.
class Monitor {
 public:
  /// Keeps no reference to the spec.
  explicit Monitor(const Spec& spec, const MonitorOptions& options = {});
  Monitor(Monitor&& other) noexcept;
  Monitor& operator=(Monitor&& other) noexcept;
  ~Monitor();

  /// Evaluates the deadlines before the event, then the event, which must be made for a Spec with
  /// the same inputs. One from the past counts as happening now(). An input that is_clock() gets
  /// the event's time in seconds, unless the event has a value for it.
  void accept(const Event& event, Observer& observer);
  /// Evaluates the deadlines up to and including that time. Call it at the end of a trace, and
  /// whenever next_deadline() comes before the next event.
  void advance(Time time, Observer& observer);

  /// Goes on from the present of an earlier monitor. Each stream that has a counterpart there (see
  /// find_counterparts()) gets a copy of all its state, open episodes included, and the others
  /// start afresh. Returns the counterparts of the outputs, by OutputId.
  ///
  /// Call it on a new monitor before anything else. The fingerprints are those of the very specs
  /// that the two were made from.
  std::vector<std::optional<OutputId>> take_over(const Monitor& earlier,
                                                 const Fingerprints& of_earlier,
                                                 const Fingerprints& own);

  /// Opens an episode of a trigger without parameters, as if it had fired: Observer::ceased will
  /// be called when it is first found not to hold. For an alert that outlives its monitor.
  void watch_lapses(std::size_t trigger);

  /// Gives a stream without instances a value of its type from before the clock began, for `hold`
  /// and `last` to find.
  void restore(StreamId stream, const Value& value);

  Time now() const;
  /// Nothing while no periodic stream is waiting.
  std::optional<Time> next_deadline() const;

  /// Nothing before its first value, and for a stream with parameters.
  std::optional<Value> latest(StreamId stream) const;
  /// The same for a number, or a Bool as 0 or 1. Takes a few nanoseconds.
  std::optional<double> latest_number(StreamId stream) const;

  MemoryBound memory_bound() const;

 private:
  class Engine;

  std::unique_ptr<Engine> engine_;
};

}  // namespace lola
