#pragma once

#include <compare>
#include <cstdint>
#include <list>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/base/period.hpp"
#include "core/lola/eval/state/instances.hpp"

namespace lola::eval {

/// A deadline that never comes.
inline constexpr Time end_of_time = Time::max();

/// Of times that are not negative. Stops at the end of time.
inline Time later_by(Time time, Time span) {
  return span >= end_of_time - time ? end_of_time : time + span;
}

/// Nanoseconds with a fraction, as the period of 3 Hz has.
struct ExactTime {
  Time whole{};
  std::int64_t numerator = 0;
  std::int64_t denominator = 1;

  static ExactTime of(base::Period period);
  /// The first multiple of the period whose whole nanoseconds are more than `time`.
  static ExactTime multiple_after(Time time, base::Period period);
  /// Both have one denominator.
  void advance(const ExactTime& span);
  std::strong_ordering compare_fractions(const ExactTime& other) const;
  std::strong_ordering operator<=>(const ExactTime& other) const;
};

/// The deadlines of one stream's instances, each counted from its spawn.
struct LocalClock {
  struct Waiting {
    Time deadline{};
    Record* record = nullptr;
  };
  using Queue = std::list<Waiting>;

  Time period{};
  /// Stamped in the cycles in which some instances are due, and those instances.
  Cell ticked;
  std::vector<Record*> due;

  /// With one period for all, the instance that waits longest is always the last to have joined.
  Queue waiting;
  Queue spare;
  /// By Record::number.
  std::vector<Queue::iterator> places;
};

/// Every period of a specification, and when it next comes round.
///
/// Global deadlines are ordered by their exact times, so 3 Hz and 1 Hz meet every second. The
/// pause from one to the next is cut to whole nanoseconds, as in the reference interpreter: they
/// meet at 0.999999999, and Cycle::lead is what has been cut so far.
class Clocks {
 public:
  explicit Clocks(Cycle& cycle) : cycle_(cycle) {}

  /// A cell that is stamped in the period's cycles. Ask for all clocks before the first cycle.
  const Cell& global(base::Period period);
  const LocalClock& local(OutputId stream, Instances& instances, base::Period period);

  /// Sets each global clock to its first deadline after the cycle's clock time.
  void begin();
  /// The same, where the cycle has the time and the lead of the earlier clocks. A deadline of that
  /// very time that they have yet to tick is still to come.
  void take_over_global(const Clocks& earlier);
  /// The instances must have been taken over from the counterparts, which are by OutputId.
  void take_over_local(const Clocks& earlier,
                       std::span<const std::optional<OutputId>> counterparts);

  /// In clock time.
  Time next() const { return next_; }
  /// Marks what is due at next() with the cycle's stamp, and moves on.
  void tick();

  /// The time after which all deadlines repeat. Nothing unless every period is whole nanoseconds.
  std::optional<Time> common_period() const;

 private:
  using PeriodKey = std::pair<std::int64_t, std::int64_t>;

  struct GlobalClock {
    ExactTime period;
    ExactTime next;
    Cell ticked;
  };

  void include(base::Period period);
  void set_global_after(Time time);
  void start(LocalClock& clock, Record& record);
  void stop(LocalClock& clock, const Record& record);
  void tick_global();
  void tick_local(LocalClock& clock) const;
  void find_next_global();
  void find_next();

  Cycle& cycle_;
  std::map<PeriodKey, GlobalClock> global_by_period_;
  std::map<std::pair<OutputId, PeriodKey>, LocalClock> local_by_period_;
  /// The same clocks, quicker to go through.
  std::vector<GlobalClock*> global_;
  std::vector<LocalClock*> local_;

  ExactTime last_exact_;
  ExactTime next_exact_;
  Time next_global_ = end_of_time;
  Time next_ = end_of_time;
  std::optional<base::Period> common_period_;
  bool repeats_ = true;
};

}  // namespace lola::eval
