#pragma once

#include <optional>

#include "core/schedule/margin/margin.hpp"
#include "core/schedule/policies/polling_policy.hpp"

namespace schedule {

/// Serves first the task whose reading is expected to save the most delay.
class MarginPolicy final : public PollingPolicy {
 public:
  bool keeps_deadline(int /*priority*/) const override { return true; }
  bool takes_turns(const Plan& /*plan*/, const Task& /*task*/) const override { return false; }
  bool is_fair() const override { return true; }

  void start(const Context& context) override;
  Time begin_cycle(Timing timing, const lola::Monitor& monitor) override;
  Candidate rank(TaskIndex task, const TaskState& state, Timing timing) const override;
  bool is_worth(const Candidate& candidate, std::size_t added_frames) const override;
  Reason explain(const Candidate& candidate) const override;
  void end_cycle(const lola::Event& event) override;

 private:
  Time wait_for_firing(Timing timing);
  /// Above 1 where long replies, further requests or a change of group take time from the others.
  double relative_cost(TaskIndex task) const;
  /// A long deadline is the user's word for that.
  bool can_wait(const TaskState& state) const;
  /// That the task's signals have jumped since they were read, which no forecast can tell.
  double chance_of_jump(const TaskState& state) const;

  /// Both are set by start().
  std::optional<Context> context_;
  std::optional<Margin> margin_;
  Time cycle_start_{};
  /// From the start of the last answered cycle to its event.
  Time latency_{};
};

}  // namespace schedule
