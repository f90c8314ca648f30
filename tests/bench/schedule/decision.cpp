// Prints, as JSON Lines, how much CPU time each policy takes to decide for 100 inputs and 200
// rules.

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <numeric>

#include <fmt/core.h>

#include "tests/core/schedule/rig/rig.hpp"

namespace {

constexpr int inputs = 100;

/// Two rules an input: a threshold, and one of four kinds that brings in a second input.
std::string large_spec() {
  constexpr std::array second_rules{
      "trigger i{0} < 20.0 && i{1} > 80.0\n",
      "trigger @i{0} i{0} - 0.5 * i{1}.hold(or: 0.0) > 70.0\n",
      "trigger abs(i{0} - i{0}.last(or: i{0})) > 30.0\n",
      "trigger @1Hz i{0}.aggregate(over: 30s, using: avg).defaults(to: 0.0) > 75.0\n"};
  std::string spec;
  for (int input = 0; input < inputs; ++input) {
    spec += fmt::format("#[priority=\"{}\"] input i{} : Float64\n", input % 10, input);
    spec += fmt::format("trigger i{} > 95.0\n", input);
    spec += fmt::format(fmt::runtime(second_rules.at(input % 4)), input, (input + 7) % inputs);
  }
  return spec;
}

std::optional<lola::Value> reading(const std::string& input, double time) {
  const int number = std::stoi(input.substr(1));
  return lola::Value{50 + 0.5 * number * std::sin(time / (2 + number % 13) + number)};
}

}  // namespace

int main() try {
  using namespace schedule;
  const Plan plan = test::plan_of(large_spec());
  for (const Policy policy : {Policy::margin, Policy::deadline_priority, Policy::round_robin}) {
    test::Rig rig(plan, policy, test::supply_for(plan, 20, 6), reading);
    rig.run_until(1000);
    std::vector<double>& times = rig.decision_times;
    std::ranges::sort(times);
    fmt::print(R"({{"policy":"{}","mean":{},"p99":{}}})"
               "\n",
               name(policy),
               std::reduce(times.begin(), times.end()) / static_cast<double>(times.size()),
               times[times.size() * 99 / 100]);
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
