#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

/// The paper's scheduled semantics as a check on a finished run. It shares no code with the
/// scheduler, the translator or the evaluator.
namespace oracle {

/// A bit for each input.
using Inputs = unsigned;

struct Clause {
  /// It applies when this input is above the threshold; always, without one.
  std::size_t input = 0;
  std::optional<double> threshold;
  std::optional<int> priority;
  /// In cycles.
  std::optional<int> deadline;
};

/// An annotated input is a stream with one clause that always applies.
struct Stream {
  Inputs pacing = 0;
  bool is_input = false;
  std::vector<Clause> clauses;
};

struct Spec {
  std::size_t inputs = 0;
  std::size_t bound = 0;
  /// In cycles: the deadline where no annotation gives one.
  int default_deadline = 0;
  std::vector<Stream> streams;
};

/// One cycle's event: a value for some of the inputs.
using Event = std::vector<std::optional<double>>;

enum class Constraint { priority, deadline, deadline_priority };

/// The pacings that occur, and each input alone.
std::set<Inputs> tasks_of(const Spec& spec);

/// The theorem's n, by trying every order of the tasks.
int worst_case_cycles(const std::set<Inputs>& tasks, std::size_t bound);

/// The first "must" that the run ignores, or its first event that is empty or above the bound.
std::optional<std::string> find_violation(const Spec& spec, Constraint constraint,
                                          const std::vector<Event>& events);

}  // namespace oracle
