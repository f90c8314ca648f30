#include "core/schedule/plan/dependencies.hpp"

#include <algorithm>
#include <set>

namespace schedule {

std::vector<lola::Read> reads_in(const lola::Spec& spec,
                                 std::span<const lola::ExprId> expressions) {
  std::vector<lola::Read> reads;
  for (const lola::ExprId expression : expressions) {
    std::ranges::copy(lola::reads_of(spec, expression), std::back_inserter(reads));
  }
  return reads;
}

bool is_provided(const lola::Read& read) {
  return read.kind == lola::ReadKind::current || read.kind == lola::ReadKind::past;
}

std::vector<lola::Pacing> pacings_of(const lola::Output& output) {
  std::vector<lola::Pacing> pacings;
  for (const lola::Part& part : lola::parts_of(output)) {
    pacings.push_back(lola::pacing_of(output, part));
  }
  return pacings;
}

std::string join_inputs(const lola::Spec& spec, const lola::Pacing& pacing, std::string_view all,
                        std::string_view any) {
  std::string text;
  std::string_view separator;
  for (const lola::Pacing::Conjunction& inputs : pacing.alternatives) {
    for (const lola::InputId input : inputs) {
      text.append(separator).append(spec[input].name);
      separator = all;
    }
    separator = any;
  }
  return text;
}

Dependencies::Dependencies(const lola::Spec& spec, std::span<const Task> tasks) : spec_(spec) {
  for (TaskIndex task = 0; task < tasks.size(); ++task) {
    tasks_.emplace(tasks[task].pacing.alternatives, task);
  }
  for (const lola::Output& output : spec.outputs) {
    reads_.push_back(reads_in(spec, lola::expressions_of(output)));
  }
}

std::optional<TaskIndex> Dependencies::task_of(const lola::Pacing& pacing) const {
  const auto found = tasks_.find(pacing.alternatives);
  return found == tasks_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<TaskIndex> Dependencies::held_tasks(std::span<const lola::ExprId> expressions) const {
  return follow(reads_in(spec_, expressions));
}

std::vector<TaskIndex> Dependencies::tasks_behind(lola::OutputId output) const {
  return follow({{.target = output, .kind = lola::ReadKind::hold}});
}

std::vector<TaskIndex> Dependencies::tasks_behind(std::span<const lola::StreamId> streams) const {
  std::vector<lola::Read> reads;
  for (const lola::StreamId stream : streams) {
    reads.push_back({.target = stream, .kind = lola::ReadKind::hold});
  }
  return follow(std::move(reads));
}

std::vector<TaskIndex> Dependencies::follow(std::vector<lola::Read> pending) const {
  std::set<TaskIndex> found;
  const auto add = [&](const lola::Pacing& pacing) {
    if (const auto task = task_of(pacing)) {
      found.insert(*task);
    }
  };

  std::vector<bool> visited(reads_.size());
  while (!pending.empty()) {
    const lola::Read read = pending.back();
    pending.pop_back();
    const bool provided = is_provided(read);
    if (const auto* input = std::get_if<lola::InputId>(&read.target)) {
      if (!provided) {
        add(lola::Pacing::on(*input));
      }
      continue;
    }
    const auto id = std::get<lola::OutputId>(read.target);
    // No reader's pacing provides for a spawn or a close.
    if (!provided || spec_[id].spawn || spec_[id].close) {
      for (const lola::Pacing& pacing : pacings_of(spec_[id])) {
        add(pacing);
      }
    }
    if (!visited[index(id)]) {
      visited[index(id)] = true;
      pending.insert(pending.end(), reads_[index(id)].begin(), reads_[index(id)].end());
    }
  }
  return {found.begin(), found.end()};
}

}  // namespace schedule
