#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/lola/analysis/reads.hpp"
#include "core/lola/analysis/spec.hpp"
#include "core/schedule/plan/task.hpp"

namespace schedule {

std::vector<lola::Read> reads_in(const lola::Spec& spec, std::span<const lola::ExprId> expressions);

/// Whether it takes this cycle's value or an offset from it, which the reader's pacing provides.
bool is_provided(const lola::Read& read);

/// The pacings of an output's spawn, eval clauses and close.
std::vector<lola::Pacing> pacings_of(const lola::Output& output);

/// The names of an event pacing's inputs, with `all` inside an alternative and `any` between two.
std::string join_inputs(const lola::Spec& spec, const lola::Pacing& pacing, std::string_view all,
                        std::string_view any);

/// Finds the tasks on which the values in a specification depend.
class Dependencies {
 public:
  /// The spec must outlive it. Outputs added later are not known.
  Dependencies(const lola::Spec& spec, std::span<const Task> tasks);

  std::span<const lola::Read> reads_by(lola::OutputId output) const {
    return reads_[index(output)];
  }

  /// Nothing for a pacing that needs no input: a periodic one, or `@true`.
  std::optional<TaskIndex> task_of(const lola::Pacing& pacing) const;

  /// The tasks that renew whatever the expressions read through a hold or a window, directly or
  /// by way of other streams. The pacing of the expressions does not provide those.
  std::vector<TaskIndex> held_tasks(std::span<const lola::ExprId> expressions) const;

  /// All tasks on which an output depends.
  std::vector<TaskIndex> tasks_behind(lola::OutputId output) const;
  std::vector<TaskIndex> tasks_behind(std::span<const lola::StreamId> streams) const;

 private:
  std::vector<TaskIndex> follow(std::vector<lola::Read> pending) const;

  const lola::Spec& spec_;
  std::map<std::vector<lola::Pacing::Conjunction>, TaskIndex> tasks_;
  /// By output.
  std::vector<std::vector<lola::Read>> reads_;
};

}  // namespace schedule
