#include <algorithm>
#include <bit>
#include <random>

#include <fmt/core.h>

#include "core/schedule/feasibility.hpp"
#include "oracle.hpp"
#include "tests/core/schedule/rig/rig.hpp"
#include "tests/support/catch.hpp"

namespace schedule::test {
namespace {

using oracle::Constraint;

constexpr int cycles_a_second = 4;
constexpr unsigned seeds = 100;

/// A random annotated spec that meets the theorem's conditions, often only just.
class RandomSpec {
 public:
  RandomSpec(unsigned seed, Constraint constraint) : random_(seed) {
    model.inputs = static_cast<std::size_t>(between(3, 5));
    model.bound = static_cast<std::size_t>(between(1, 3));
    model.default_deadline = 10 * cycles_a_second;
    for (std::size_t input = 0; input < model.inputs; ++input) {
      model.streams.push_back({.pacing = 1U << input, .is_input = true, .clauses = {{}}});
    }
    for (int count = between(1, 4); count > 0; --count) {
      model.streams.push_back(output());
    }
    annotate(constraint);
  }

  std::string text() const {
    std::string text =
        fmt::format("#![frequency=\"{}Hz\", bound=\"{}\"]\n", cycles_a_second, model.bound);
    for (std::size_t position = 0; position < model.streams.size(); ++position) {
      const oracle::Stream& stream = model.streams[position];
      if (stream.is_input) {
        text += fmt::format("{}input i{} : Float64\n", tags(stream.clauses.front()), position);
        continue;
      }
      text += fmt::format("output o{}\n", position);
      for (const oracle::Clause& clause : stream.clauses) {
        const std::string when =
            clause.threshold ? fmt::format("when i{} > {:.2f} ", clause.input, *clause.threshold)
                             : "";
        text += fmt::format("  {}eval @({}) {}with true\n", tags(clause), pacing(stream), when);
      }
    }
    return text;
  }

  oracle::Spec model;

 private:
  int between(int least, int most) { return std::uniform_int_distribution(least, most)(random_); }

  oracle::Stream output() {
    std::vector<std::size_t> members;
    oracle::Stream stream;
    for (int count = between(1, static_cast<int>(model.bound)); count > 0; --count) {
      members.push_back(random_() % model.inputs);
      stream.pacing |= 1U << members.back();
    }
    for (int count = between(1, 3); count > 0; --count) {
      stream.clauses.push_back({members[random_() % members.size()], between(1, 9) / 10.0});
    }
    if (between(0, 1) == 1) {
      stream.clauses.back().threshold.reset();
    }
    return stream;
  }

  void annotate(Constraint constraint) {
    const int n = oracle::worst_case_cycles(oracle::tasks_of(model), model.bound);
    for (oracle::Stream& stream : model.streams) {
      for (oracle::Clause& clause : stream.clauses) {
        if (constraint != Constraint::deadline && between(0, 3) > 0) {
          clause.priority = between(0, 4);
        }
        if (constraint != Constraint::priority && between(0, 3) > 0) {
          clause.deadline = n + 1 + between(0, 1) * between(0, 25);
        }
      }
    }
  }

  static std::string tags(const oracle::Clause& clause) {
    std::string text;
    if (clause.priority) {
      text += fmt::format("#[priority=\"{}\"] ", *clause.priority);
    }
    if (clause.deadline) {
      text += fmt::format("#[deadline=\"{}ms\"] ", *clause.deadline * 1000 / cycles_a_second);
    }
    return text;
  }

  std::string pacing(const oracle::Stream& stream) const {
    std::string text;
    for (std::size_t input = 0; input < model.inputs; ++input) {
      if ((stream.pacing >> input & 1U) != 0) {
        text += fmt::format("{}i{}", text.empty() ? "" : " && ", input);
      }
    }
    return text;
  }

  std::mt19937 random_;
};

std::vector<oracle::Event> run_on_noise(const RandomSpec& spec, Policy policy, unsigned seed) {
  const Plan plan = plan_of(spec.text());
  std::mt19937 random(seed);
  Rig rig(plan, policy, supply_for(plan, 100), [&](const std::string&, double) {
    return lola::Value{std::uniform_real_distribution()(random)};
  });
  rig.run_until(30);

  std::vector<oracle::Event> events;
  for (const Rig::Step& step : rig.steps) {
    oracle::Event& event = events.emplace_back(spec.model.inputs);
    for (const auto& [input, value] : step.read) {
      event[std::stoul(input.substr(1))] = base::to_double(value);
    }
  }
  return events;
}

void require_valid(Policy policy, Constraint annotations,
                   const std::vector<Constraint>& constraints) {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const RandomSpec spec(seed, annotations);
    CAPTURE(seed, spec.text());
    const std::vector<oracle::Event> events = run_on_noise(spec, policy, seed);
    REQUIRE(events.size() == std::size_t{30} * cycles_a_second);
    for (const Constraint constraint : constraints) {
      REQUIRE(oracle::find_violation(spec.model, constraint, events).value_or("valid") == "valid");
    }
  }
}

}  // namespace

TEST_CASE("the priority scheduler is valid") {
  require_valid(Policy::priority, Constraint::priority, {Constraint::priority});
}

TEST_CASE("the deadline scheduler is valid") {
  require_valid(Policy::deadline, Constraint::deadline, {Constraint::deadline});
}

TEST_CASE("the deadline-priority scheduler is valid, and keeps feasible deadlines") {
  require_valid(Policy::deadline_priority, Constraint::deadline_priority,
                {Constraint::deadline_priority, Constraint::deadline});
}

TEST_CASE("margin keeps feasible deadlines and the bound") {
  require_valid(Policy::margin, Constraint::deadline_priority, {Constraint::deadline});
}

TEST_CASE("the oracle rejects a wrong scheduler") {
  const auto [policy, constraint, complaint] = GENERATE(table<Policy, Constraint, std::string>({
      {Policy::round_robin, Constraint::priority, "must serve"},
      {Policy::deadline, Constraint::deadline_priority, "must serve"},
      {Policy::priority, Constraint::deadline_priority, "must serve"},
      {Policy::priority, Constraint::deadline, "must serve"},
      {Policy::fixed, Constraint::deadline, "inputs"},
  }));
  CAPTURE(name(policy), constraint);
  constexpr unsigned tries = 20;
  unsigned rejected = 0;
  for (unsigned seed = 0; seed < tries; ++seed) {
    const RandomSpec spec(seed, Constraint::deadline_priority);
    const auto violation =
        oracle::find_violation(spec.model, constraint, run_on_noise(spec, policy, seed));
    rejected += violation && violation->find(complaint) != std::string::npos ? 1 : 0;
  }
  CHECK(rejected >= tries / 10);
}

TEST_CASE("no order of the tasks takes more cycles than check says") {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const RandomSpec spec(seed, Constraint::deadline);
    CAPTURE(spec.text());
    const Plan plan = plan_of(spec.text());
    std::set<oracle::Inputs> tasks;
    for (const Task& task : plan.tasks) {
      oracle::Inputs inputs = 0;
      for (const lola::InputId input : task.pacing.alternatives.front()) {
        inputs |= 1U << index(input);
      }
      tasks.insert(inputs);
    }
    const Feasibility feasibility =
        assess_feasibility(plan, Policy::deadline, supply_for(plan, 100));
    REQUIRE(std::cmp_greater_equal(feasibility.round_cycles,
                                   oracle::worst_case_cycles(tasks, spec.model.bound)));
    REQUIRE(feasibility.round_cycles <= tasks.size());
  }
}

}  // namespace schedule::test
