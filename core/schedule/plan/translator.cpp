#include "core/schedule/plan/translator.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "core/base/sort_unique.hpp"
#include "core/schedule/plan/dependencies.hpp"
#include "core/schedule/plan/helper_builder.hpp"

namespace schedule {
namespace {

/// An eval clause as the schedule sees it.
struct Branch {
  lola::Pacing pacing;
  std::optional<lola::ExprId> when;
  std::optional<double> value;
};

/// What the annotations of one kind ask of one task.
struct Demand {
  /// Applies always.
  std::optional<double> constant;
  /// Each applies under a condition that the task's own pacing can evaluate.
  std::vector<std::pair<lola::ExprId, double>> cases;
  /// Helper streams for the conditions that it cannot.
  std::vector<lola::OutputId> mirrors;
  /// All values but the constant.
  std::vector<double> conditional_values;
  /// Whether an annotation speaks of the task itself, rather than of a part of it.
  bool direct = false;
};

/// An output's clauses with the value of each, up to the last that has one.
std::vector<Branch> branches_of(const lola::Output& output,
                                const StreamAnnotations::OnOutput& marks) {
  std::vector<Branch> branches;
  for (std::size_t position = 0; position < output.clauses.size(); ++position) {
    const lola::EvalClause& clause = output.clauses[position];
    const std::optional<double> own = marks.clauses[position];
    branches.push_back({clause.pacing, clause.when, own ? own : marks.stream});
  }
  if (marks.stream && branches.back().when) {
    branches.push_back({branches.back().pacing, std::nullopt, marks.stream});
  }
  while (!branches.empty() && !branches.back().value) {
    branches.pop_back();
  }
  return branches;
}

/// Translates the annotations of one kind.
class AnnotationTranslator {
 public:
  AnnotationTranslator(const StreamAnnotations& marks, std::string prefix, lola::Spec& spec,
                       std::vector<Task>& tasks, const Dependencies& dependencies,
                       HelperBuilder& builder)
      : marks_(marks),
        kind_(marks.kind),
        prefix_(std::move(prefix)),
        spec_(spec),
        tasks_(tasks),
        dependencies_(dependencies),
        builder_(builder),
        demands_(tasks.size()) {
    for (std::size_t position = 0; position < marks.inputs.size(); ++position) {
      if (const auto value = marks.inputs[position]) {
        const auto pacing = lola::Pacing::on(lola::id_at<lola::InputId>(position));
        demand_always(concerned_tasks({{pacing, std::nullopt, value}}, {}), *value);
      }
    }
    for (std::size_t position = 0; position < marks.outputs.size(); ++position) {
      gather(lola::id_at<lola::OutputId>(position));
    }
  }

  /// Adds the task's stream, if any annotation concerns it.
  void finish(TaskIndex position) {
    Task& task = tasks_[position];
    Demand& demand = demands_[position];
    if (kind_ == AnnotationKind::deadline) {
      keep_default_age(task, demand);
    }
    std::vector<lola::OutputId>& streams =
        kind_ == AnnotationKind::priority ? task.priorities : task.deadlines;
    streams = demand.mirrors;
    if (auto clauses = clauses_for(task, demand); !clauses.empty()) {
      const std::string name = prefix_ + join_inputs(spec_, task.pacing, "_", "_or_");
      streams.push_back(builder_.add_stream(name, std::move(clauses)));
    }
    if (!streams.empty()) {
      note_range(task, demand);
    }
  }

 private:
  void gather(lola::OutputId id) {
    const std::vector<Branch> branches = branches_of(spec_[id], marks_.outputs[index(id)]);
    if (branches.empty()) {
      return;
    }
    const auto tasks =
        concerned_tasks(branches, dependencies_.held_tasks(lola::expressions_of(spec_[id])));
    if (const auto constant = constant_value(spec_[id], branches)) {
      demand_always(tasks, *constant);
      return;
    }

    std::optional<lola::OutputId> mirror;
    const bool movable = can_move(branches);
    for (const TaskIndex task : tasks) {
      if (movable && lola::implies(tasks_[task].pacing, branches.front().pacing)) {
        add_cases(branches, demands_[task]);
        continue;
      }
      if (!mirror) {
        mirror = add_mirror(spec_[id].name, branches);
      }
      demands_[task].mirrors.push_back(*mirror);
      for (const Branch& branch : branches) {
        if (branch.value) {
          demands_[task].conditional_values.push_back(*branch.value);
        }
      }
    }
  }

  /// The tasks whose serving evaluates an annotated branch, and those whose values it holds.
  std::vector<TaskIndex> concerned_tasks(const std::vector<Branch>& branches,
                                         std::vector<TaskIndex> tasks) {
    for (const TaskIndex held : tasks) {
      demands_[held].direct = true;
    }
    for (const Branch& branch : branches) {
      const auto own = dependencies_.task_of(branch.pacing);
      if (!branch.value || !own) {
        continue;
      }
      demands_[*own].direct = true;
      for (TaskIndex task = 0; task < tasks_.size(); ++task) {
        if (lola::implies(tasks_[task].pacing, branch.pacing)) {
          tasks.push_back(task);
        }
      }
    }
    base::sort_unique(tasks);
    return tasks;
  }

  /// The strictest value, where the conditions make no difference or belong to an instance.
  std::optional<double> constant_value(const lola::Output& output,
                                       const std::vector<Branch>& branches) const {
    std::optional<double> strictest;
    bool uniform = !branches.back().when;
    for (const Branch& branch : branches) {
      uniform = uniform && branch.value == branches.back().value;
      if (branch.value) {
        tighten(kind_, strictest, *branch.value);
      }
    }
    return uniform || output.spawn || output.close ? strictest : std::nullopt;
  }

  void demand_always(const std::vector<TaskIndex>& tasks, double value) {
    for (const TaskIndex task : tasks) {
      tighten(kind_, demands_[task].constant, value);
    }
  }

  /// Whether the conditions keep their meaning in another order and under a stronger pacing.
  bool can_move(const std::vector<Branch>& branches) const {
    std::vector<lola::ExprId> conditions;
    for (const Branch& branch : branches) {
      if (branch.pacing != branches.front().pacing) {
        return false;
      }
      if (branch.when) {
        conditions.push_back(*branch.when);
      }
    }
    return std::ranges::all_of(reads_in(spec_, conditions), [&](const lola::Read& read) {
      return is_provided(read) ? !is_filtered(read.target) : read.kind == lola::ReadKind::hold;
    });
  }

  bool is_filtered(lola::StreamId stream) const {
    const auto* output = std::get_if<lola::OutputId>(&stream);
    return output != nullptr && spec_[*output].clauses.back().when.has_value();
  }

  /// A branch applies when those before it do not. The cases end up sorted, strictest first, so
  /// only the earlier branches that ask for less need excluding.
  void add_cases(const std::vector<Branch>& branches, Demand& demand) {
    for (auto branch = branches.begin(); branch != branches.end(); ++branch) {
      if (branch->value) {
        std::optional<lola::ExprId> condition = branch->when;
        for (auto earlier = branches.begin(); earlier != branch; ++earlier) {
          if (!earlier->value || is_stricter(kind_, *branch->value, *earlier->value)) {
            condition = builder_.and_not(condition, *earlier->when);
          }
        }
        if (condition) {
          demand.cases.emplace_back(*condition, *branch->value);
          demand.conditional_values.push_back(*branch->value);
        } else {
          tighten(kind_, demand.constant, *branch->value);
        }
      }
      if (!branch->when) {
        break;
      }
    }
  }

  /// A stream with the output's own clauses, and the annotations for values.
  lola::OutputId add_mirror(const std::string& name, const std::vector<Branch>& branches) {
    const double unset =
        kind_ == AnnotationKind::priority ? no_priority : to_seconds(default_max_age);
    std::vector<lola::EvalClause> clauses;
    for (const Branch& branch : branches) {
      const lola::ExprId value = builder_.literal(kind_, branch.value.value_or(unset));
      clauses.push_back(
          {branch.pacing, branch.when, branch.value ? value : builder_.own_previous_value(value)});
    }
    return builder_.add_stream(prefix_ + name, std::move(clauses));
  }

  /// A long deadline on one input of a joint task must not relax that of the others.
  void keep_default_age(const Task& task, Demand& demand) const {
    const double usual = to_seconds(default_max_age);
    const auto is_longer = [&](double deadline) {
      return deadline > usual;
    };
    const auto is_annotated = [&](lola::InputId input) {
      return marks_.inputs[index(input)].has_value();
    };
    const bool relaxed = is_longer(demand.constant.value_or(usual)) ||
                         std::ranges::any_of(demand.conditional_values, is_longer);
    if (relaxed && !demand.direct &&
        !std::ranges::all_of(task.pacing.alternatives.front(), is_annotated)) {
      tighten(kind_, demand.constant, usual);
    }
  }

  std::vector<lola::EvalClause> clauses_for(const Task& task, Demand& demand) {
    std::ranges::stable_sort(demand.cases, [&](const auto& first, const auto& second) {
      return is_stricter(kind_, first.second, second.second);
    });
    std::vector<lola::EvalClause> clauses;
    for (const auto& [condition, value] : demand.cases) {
      if (!demand.constant || is_stricter(kind_, value, *demand.constant)) {
        clauses.push_back({task.pacing, condition, builder_.literal(kind_, value)});
      }
    }
    if (demand.constant) {
      clauses.push_back({task.pacing, std::nullopt, builder_.literal(kind_, *demand.constant)});
    }
    return clauses;
  }

  void note_range(Task& task, const Demand& demand) const {
    std::vector<double> values = demand.conditional_values;
    if (demand.constant) {
      std::erase_if(values, [&](double v) { return is_stricter(kind_, *demand.constant, v); });
      values.push_back(*demand.constant);
    } else if (kind_ == AnnotationKind::deadline) {
      // It applies until one of the conditions has held.
      values.push_back(to_seconds(default_max_age));
    }
    const auto [least, most] = std::ranges::minmax(values);
    if (kind_ == AnnotationKind::priority) {
      task.lowest_priority = static_cast<int>(least);
      task.highest_priority = static_cast<int>(most);
    } else {
      task.shortest_deadline = from_seconds(least);
      task.longest_deadline = from_seconds(most);
    }
  }

  const StreamAnnotations& marks_;
  AnnotationKind kind_;
  std::string prefix_;
  const lola::Spec& spec_;
  std::vector<Task>& tasks_;
  const Dependencies& dependencies_;
  HelperBuilder& builder_;
  /// By task.
  std::vector<Demand> demands_;
};

}  // namespace

void add_helper_streams(const Annotations& annotations, lola::Spec& spec,
                        std::vector<Task>& tasks) {
  const Dependencies dependencies(spec, tasks);
  HelperBuilder builder(spec);
  AnnotationTranslator priorities(annotations.priorities, "schedule_", spec, tasks, dependencies,
                                  builder);
  AnnotationTranslator deadlines(annotations.deadlines,
                                 annotations.priorities.any ? "schedule_deadline_" : "schedule_",
                                 spec, tasks, dependencies, builder);
  for (TaskIndex position = 0; position < tasks.size(); ++position) {
    priorities.finish(position);
    deadlines.finish(position);
    Task& task = tasks[position];
    task.last = builder.add_stream("last_" + join_inputs(spec, task.pacing, "_", "_or_"),
                                   {{task.pacing, std::nullopt, builder.now()}});
  }
  lola::update_order_and_memory(spec);
}

}  // namespace schedule
