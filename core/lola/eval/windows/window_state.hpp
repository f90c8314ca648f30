#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/state/cycle.hpp"
#include "core/lola/eval/windows/sample_queue.hpp"

namespace lola::eval {

/// What all instances of one window have in common.
class WindowPlan {
 public:
  WindowPlan(const Spec& spec, WindowId id, const Cycle& cycle);

  bool is_discrete() const { return is_discrete_; }
  bool is_exact() const { return is_exact_; }
  Progress length() const { return length_; }

  /// The present, for a sliding window.
  Progress now() const { return (cycle_.clock_time + (is_global_ ? cycle_.lead : Time())).count(); }
  /// Whether a window that starts at `origin`, or else when the monitor began to keep it, has
  /// reached its length at `now`.
  bool is_filled(Progress now, Progress origin) const {
    return now - std::max(origin, begun_) >= length_;
  }
  /// The monitor keeps the window from now on, or has since the earlier one began.
  void begin() { begun_ = is_discrete_ ? 0 : now(); }
  void take_over(const WindowPlan& earlier) { begun_ = earlier.begun_; }
  Time sample_time() const { return is_discrete_ ? cycle_.time : cycle_.clock_time; }
  /// The reader's first deadline that is not before `time`, if its clock starts at `origin`.
  Progress deadline_from(Progress time, Progress origin) const;

  /// One that has `all_its_room` never allocates again, unless it keeps_samples().
  std::unique_ptr<SampleQueue> make_queue(bool all_its_room) const;
  /// The reading of a window without samples.
  Reading empty_reading() const { return empty_reading_; }

  /// A sliding percentile's memory depends on the rate of its samples.
  bool keeps_samples() const {
    return !is_discrete_ && aggregator_.kind == Aggregation::percentile;
  }
  /// The most that an instance takes without such samples, and the most that they take.
  std::size_t bytes() const;
  std::size_t sample_bytes() const;

 private:
  const Cycle& cycle_;
  bool is_discrete_;
  bool is_exact_;
  bool is_global_;
  Aggregator aggregator_;
  Type sample_;
  Progress length_ = 0;
  Progress begun_ = 0;
  /// The reader's, in seconds.
  base::Period period_;
  std::size_t buckets_ = 0;
  Reading empty_reading_;
};

/// One instance of a window.
///
/// A sliding window is read only at its reader's deadlines, so all that matters of a sample's time
/// is the first deadline at which it is too old. The samples that share it make a bucket.
class WindowState {
 public:
  WindowState(const WindowPlan& plan, bool all_its_room)
      : plan_(&plan), queue_(plan.make_queue(all_its_room)) {}

  /// Empties it. The reader's deadlines count from `origin`.
  void restart(Time origin = {});
  /// Copies one with an equal plan.
  void take_over(const WindowState& earlier);

  void add(const Cell* sample) {
    const Progress now = plan_->is_discrete() ? ++samples_ : plan_->now();
    if (now > bucket_end_) {
      open_bucket(now);
    }
    queue_->add(sample, plan_->sample_time(), expiry_);
  }

  Reading read();
  /// Whether every sample has left it.
  bool is_spent();

 private:
  Progress now() const { return plan_->is_discrete() ? samples_ : plan_->now(); }
  void open_bucket(Progress now);

  const WindowPlan* plan_;
  std::unique_ptr<SampleQueue> queue_;
  Progress origin_ = 0;
  Progress samples_ = 0;
  /// The last moment that belongs to the open bucket, and when that expires.
  Progress bucket_end_ = -1;
  Progress expiry_ = 0;
};

}  // namespace lola::eval
