#include "core/schedule/dependencies.hpp"

#include <set>
#include <unordered_set>

namespace schedule {
namespace {

std::optional<Read> read_at(const lola::Spec& spec, const lola::Expr& expression) {
  if (const auto* access = expression.as<lola::expr::Access>()) {
    const bool synchronous =
        access->kind == lola::AccessKind::current || access->kind == lola::AccessKind::past;
    return Read{access->stream, synchronous ? Read::Kind::synchronous : Read::Kind::held};
  }
  if (const auto* access = expression.as<lola::expr::WindowAccess>()) {
    return Read{spec[access->window].target, Read::Kind::aggregated};
  }
  if (const auto* aggregation = expression.as<lola::expr::InstanceAggregation>()) {
    return Read{aggregation->stream, Read::Kind::aggregated};
  }
  return std::nullopt;
}

}  // namespace

std::vector<Read> reads_of(const lola::Spec& spec, std::span<const lola::ExprId> expressions) {
  std::vector<Read> reads;
  std::vector<lola::ExprId> pending(expressions.begin(), expressions.end());
  std::unordered_set<lola::ExprId> visited;
  while (!pending.empty()) {
    const lola::ExprId id = pending.back();
    pending.pop_back();
    if (!visited.insert(id).second) {
      continue;
    }
    if (const auto read = read_at(spec, spec[id])) {
      reads.push_back(*read);
    }
    pending.insert(pending.end(), spec[id].operands.begin(), spec[id].operands.end());
  }
  return reads;
}

std::vector<lola::Pacing> pacings_of(const lola::Output& output) {
  std::vector<lola::Pacing> pacings;
  if (output.spawn) {
    pacings.push_back(output.spawn->pacing);
  }
  for (const lola::EvalClause& clause : output.clauses) {
    pacings.push_back(clause.pacing);
  }
  if (output.close) {
    pacings.push_back(output.close->pacing);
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

bool is_clock(const lola::Spec& spec, lola::InputId input) {
  return spec[input].name == "time";
}

Dependencies::Dependencies(const lola::Spec& spec, std::span<const Task> tasks) : spec_(spec) {
  for (TaskIndex task = 0; task < tasks.size(); ++task) {
    tasks_.emplace(tasks[task].pacing.alternatives, task);
  }
  for (const lola::Output& output : spec.outputs) {
    reads_.push_back(reads_of(spec, lola::expressions_of(output)));
  }
}

std::optional<TaskIndex> Dependencies::task_of(const lola::Pacing& pacing) const {
  const auto found = tasks_.find(pacing.alternatives);
  return found == tasks_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<TaskIndex> Dependencies::held_tasks(std::span<const lola::ExprId> expressions) const {
  return follow(reads_of(spec_, expressions));
}

std::vector<TaskIndex> Dependencies::tasks_behind(lola::OutputId output) const {
  return follow({{output, Read::Kind::held}});
}

std::vector<TaskIndex> Dependencies::follow(std::vector<Read> pending) const {
  std::set<TaskIndex> found;
  const auto add = [&](const lola::Pacing& pacing) {
    if (const auto task = task_of(pacing)) {
      found.insert(*task);
    }
  };

  std::vector<bool> visited(reads_.size());
  while (!pending.empty()) {
    const Read read = pending.back();
    pending.pop_back();
    const bool provided = read.kind == Read::Kind::synchronous;
    if (const auto* input = std::get_if<lola::InputId>(&read.stream)) {
      if (!provided) {
        add(lola::Pacing::on(*input));
      }
      continue;
    }
    const auto id = std::get<lola::OutputId>(read.stream);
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
