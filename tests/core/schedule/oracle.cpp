#include "oracle.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <utility>

#include <fmt/core.h>

namespace oracle {
namespace {

bool contains(Inputs whole, Inputs part) {
  return (whole & part) == part;
}

std::size_t size_of(Inputs inputs) {
  return static_cast<std::size_t>(std::popcount(inputs));
}

Inputs inputs_of(const Event& event) {
  Inputs inputs = 0;
  for (std::size_t input = 0; input < event.size(); ++input) {
    inputs |= event[input] ? 1U << input : 0;
  }
  return inputs;
}

struct TaskState {
  std::optional<int> served;
  /// The most recent that applied.
  std::optional<int> priority;
  std::optional<int> deadline;
  /// The cycle by which a condition that held at its last serving obliges it to be served.
  std::optional<int> obligation;
};

class Referee {
 public:
  Referee(const Spec& spec, Constraint constraint) : spec_(spec), constraint_(constraint) {
    for (const Inputs task : tasks_of(spec)) {
      tasks_[task] = {};
    }
    round_ = worst_case_cycles(tasks_of(spec), spec.bound);
  }

  std::optional<std::string> judge(const Event& event) {
    const Inputs present = inputs_of(event);
    if (present == 0 || size_of(present) > spec_.bound) {
      return fmt::format("cycle {} holds {} inputs", cycle_, size_of(present));
    }
    for (const auto& [task, state] : tasks_) {
      if (!contains(present, task) && must_be_served(state, present)) {
        return fmt::format("cycle {} holds {:#b} but must serve {:#b}", cycle_, present, task);
      }
    }
    for (auto& [task, state] : tasks_) {
      if (contains(present, task)) {
        serve(task, state, event);
      }
    }
    ++cycle_;
    return std::nullopt;
  }

 private:
  bool must_be_served(const TaskState& state, Inputs present) const {
    switch (constraint_) {
      case Constraint::deadline:
        return state.obligation && cycle_ + 1 > *state.obligation;
      case Constraint::priority:
        return is_passed_by_a_lower(state, present);
      case Constraint::deadline_priority:
        return (slack(state) < 0 && !contains(pressing(present), present)) ||
               is_passed_by_a_lower(state, present);
    }
    return false;
  }

  /// A lower task may be served only as a by-product of tasks that need not give way.
  bool is_passed_by_a_lower(const TaskState& state, Inputs present) const {
    if (!state.priority) {
      return false;
    }
    Inputs justified = pressing(present);
    for (const auto& [task, other] : tasks_) {
      if (contains(present, task) && other.priority >= state.priority) {
        justified |= task;
      }
    }
    return std::ranges::any_of(tasks_, [&](const auto& other) {
      return contains(present, other.first) && other.second.priority &&
             !contains(justified, other.first);
    });
  }

  /// The inputs of the served tasks that were never served before, or are overdue. A task may
  /// count as overdue once a round and two cycles more would take it past its deadline.
  Inputs pressing(Inputs present) const {
    Inputs inputs = 0;
    for (const auto& [task, state] : tasks_) {
      const bool has_deadline = constraint_ == Constraint::deadline_priority || !state.priority;
      if (contains(present, task) &&
          (!state.served || (has_deadline && slack(state) <= round_ + 2))) {
        inputs |= task;
      }
    }
    return inputs;
  }

  int slack(const TaskState& state) const {
    return state.served.value_or(cycle_) + state.deadline.value_or(spec_.default_deadline) - cycle_;
  }

  void serve(Inputs task, TaskState& state, const Event& event) const {
    std::optional<int> priority;
    std::optional<int> deadline;
    for (const Stream& stream : spec_.streams) {
      if (!contains(task, stream.pacing)) {
        continue;
      }
      const auto clause = std::ranges::find_if(stream.clauses, [&](const Clause& candidate) {
        return !candidate.threshold || *event[candidate.input] > *candidate.threshold;
      });
      if (clause != stream.clauses.end()) {
        priority = std::max(priority, clause->priority);
        if (clause->deadline) {
          deadline = std::min(*clause->deadline, deadline.value_or(*clause->deadline));
        }
      }
    }
    state = {.served = cycle_,
             .priority = priority ? priority : state.priority,
             .deadline = deadline ? deadline : state.deadline,
             .obligation = deadline ? std::optional(cycle_ + *deadline) : std::nullopt};
  }

  const Spec& spec_;
  Constraint constraint_;
  std::map<Inputs, TaskState> tasks_;
  int round_ = 0;
  int cycle_ = 0;
};

using Splits = std::map<std::pair<std::set<Inputs>, Inputs>, int>;

int most_splits(const std::set<Inputs>& left, Inputs open, std::size_t bound, Splits& known) {
  const auto [entry, is_new] = known.try_emplace({left, open}, 1);
  for (const Inputs task : is_new ? left : std::set<Inputs>{}) {
    std::set<Inputs> rest = left;
    rest.erase(task);
    const int splits = size_of(open | task) > bound ? 1 + most_splits(rest, task, bound, known)
                                                    : most_splits(rest, open | task, bound, known);
    entry->second = std::max(entry->second, splits);
  }
  return entry->second;
}

}  // namespace

std::set<Inputs> tasks_of(const Spec& spec) {
  std::set<Inputs> tasks;
  for (std::size_t input = 0; input < spec.inputs; ++input) {
    tasks.insert(1U << input);
  }
  for (const Stream& stream : spec.streams) {
    tasks.insert(stream.pacing);
  }
  return tasks;
}

int worst_case_cycles(const std::set<Inputs>& tasks, std::size_t bound) {
  Splits known;
  return most_splits(tasks, 0, bound, known);
}

std::optional<std::string> find_violation(const Spec& spec, Constraint constraint,
                                          const std::vector<Event>& events) {
  Referee referee(spec, constraint);
  for (const Event& event : events) {
    if (auto violation = referee.judge(event)) {
      return violation;
    }
  }
  return std::nullopt;
}

}  // namespace oracle
