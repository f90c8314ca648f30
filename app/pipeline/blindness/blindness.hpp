#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/pipeline/blindness/needs.hpp"
#include "app/samples/samples.hpp"

namespace app {

/// The one definition of a blind rule: a signal that it needs has had no value for longer than its
/// gap, or has none at all. This adds up that time, and says once when a signal stops reaching its
/// rules and when it is back. A source that knows sooner, or knows why, reports it here.
class Blindness {
 public:
  /// The references must outlive it.
  Blindness(const Program& program, Sink& sink);

  void report(Time now, const SignalReport& report);
  void note(const Samples& samples) {
    // A table mostly has the same signals in row after row, which then need no look one by one.
    if (samples.present().front() == repeating_.signals &&
        samples.time <= repeating_.unremarkable_until) {
      repeating_.latest = samples.time;
      repeating_.unremarkable_until = samples.time + shortest_max_age_;
    } else {
      note_each(samples);
    }
  }
  /// Call it after each reading of the car has been noted.
  void review(Time now) {
    // While the whole car pauses, no one signal is to blame.
    steady_since_ = now - last_reading_ > shortest_max_age_ / 2 ? now : steady_since_;
    last_reading_ = now;
    if (now > next_review_) [[unlikely]] {
      report_overdue(now);
    }
  }

  void start_counting(Time now);
  void stop_counting() { is_counting_ = false; }
  /// Adds the time since the start to each rule's.
  void count_until(Time end, std::map<std::string, Time>& by_rule);

 private:
  struct Signal {
    /// Of its latest value, or of the start of the count.
    Time latest{};
    Time unremarkable_until = Time::min();
    bool has_come = false;
    bool has_come_in_count = false;
    /// A signal that always comes rarely is not reported at every turn.
    Time tolerated_pause{};
    /// As last published.
    SignalReport status;
  };
  /// The signals of the latest samples, as Samples::present(), and their times once they repeat.
  struct Repeating {
    std::uint64_t signals = 0;
    std::optional<Time> latest;
    Time unremarkable_until = Time::min();
  };
  struct Stretch {
    Time from{};
    Time to{};
  };
  /// Disjoint, and in order.
  using Stretches = std::vector<Stretch>;

  static void add(Stretches& all, Stretch stretch);
  const std::vector<Need>& needs_of(SignalId signal);
  void note_each(const Samples& samples);
  void end_repeating();
  void end_pause(SignalId id, Time now);
  void report_overdue(Time now);
  void publish(Time now, const SignalReport& report);

  const Program* program_;
  Sink* sink_;
  Time shortest_max_age_;
  std::vector<Signal> signals_;
  Repeating repeating_;
  /// Found at the first lack of a value, since that takes long in a large spec.
  std::optional<std::vector<std::vector<Need>>> needs_;
  /// By rule.
  std::vector<Stretches> blind_;
  bool is_counting_ = false;
  Time last_reading_{};
  Time steady_since_{};
  Time next_review_{};
};

}  // namespace app
