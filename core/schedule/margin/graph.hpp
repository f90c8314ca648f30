#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/base/value.hpp"
#include "core/lola/analysis/ids.hpp"
#include "core/schedule/plan/task.hpp"

namespace schedule {

/// A position in Graph::nodes. Node 0 is a constant that unused operands point to.
using NodeIndex = std::uint32_t;

/// A number or a Bool in a stream's value: the positions that lead to it through tuples.
struct Field {
  lola::StreamId stream;
  std::vector<std::uint32_t> path;

  bool operator==(const Field&) const = default;
};

/// NaN if the value has nothing there.
double number_at(const base::Value& value, std::span<const std::uint32_t> path);

struct Node {
  enum class Kind : std::uint8_t {
    // Without operands.
    constant,
    clock,
    /// Graph::sensors[field], as it will be when `task` is served.
    sensor,
    /// Graph::memories[field], which no reading changes: what an offset will give.
    memory,
    /// A Bool that cannot be predicted.
    unknown,
    // Numbers.
    add,
    subtract,
    multiply,
    minimum,
    maximum,
    /// `function` of two operands.
    function,
    /// An average that follows its operand with a delay of `constant` seconds.
    lagging,
    /// A condition and two numbers.
    choose_number,
    /// The first operand if it has a value, else the second. Also for Bools.
    fallback,
    // Bools.
    less,
    less_equal,
    equal,
    negation,
    both,
    either,
    /// A condition and two Bools.
    choose_bool,
  };

  Kind kind = Kind::constant;
  /// Each lies before this node.
  std::array<NodeIndex, 3> operands{};
  /// Of `both` and `either`: the other operand remembers what this one senses, and so may follow
  /// it. In `x > 9 && x.last(or: 0) > 9` the second half is no reason to neglect the first.
  std::array<bool, 2> leads{};
  std::uint32_t field = 0;
  TaskIndex task = 0;
  double constant = 0;
  double (*function)(double, double) = nullptr;
};

inline bool is_comparison(Node::Kind kind) {
  return kind == Node::Kind::less || kind == Node::Kind::less_equal || kind == Node::Kind::equal;
}

/// The triggers' conditions as plain arithmetic over sensors, with the outputs spelt out.
struct Graph {
  struct Rule {
    std::string name;
    NodeIndex verdict = 0;
    /// What makes the monitor evaluate it, unless a clock does.
    std::optional<TaskIndex> task;
  };

  /// A task to read at a steady rate, whatever the chances.
  struct Steady {
    /// The longest that a rule can do without a reading.
    std::optional<Time> period;
    /// As often as under round-robin, unless the user has given it a longer deadline.
    bool wants_even_share = false;
    std::string user;
  };

  /// A condition that starts or stops a timer or a running total. Its change matters long before
  /// the verdict shows it.
  struct Switch {
    NodeIndex condition = 0;
    std::size_t rule = 0;
  };

  std::vector<Node> nodes{Node{}};
  std::vector<Field> sensors;
  std::vector<Field> memories;
  std::vector<Rule> rules;
  std::vector<Switch> switches;
  /// By task.
  std::vector<std::optional<Steady>> steady;
};

}  // namespace schedule
