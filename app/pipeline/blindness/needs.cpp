#include "app/pipeline/blindness/needs.hpp"

#include <algorithm>
#include <chrono>

#include "app/rules/dependencies.hpp"
#include "core/base/period.hpp"

namespace app {
namespace {

/// The language's, for a rule that sets none.
constexpr double usual_gap_seconds = 20;
/// It keeps every sum with a time within range.
constexpr Time longest_max_age = std::chrono::years(30);
/// The lists of codes are read every few minutes.
constexpr Time max_age_of_codes = std::chrono::minutes(30);

Time gap_of(const lola::Output& trigger) {
  return base::from_seconds(
      std::min(trigger.gap.value_or(usual_gap_seconds), base::to_seconds(longest_max_age)));
}

/// Twice the time within which it is meant to be read, if that is stated anywhere.
Time own_max_age(const Rules& rules, lola::InputId input) {
  const lola::Tag* deadline = lola::find_tag(rules.spec[input].tags, "deadline");
  Time period =
      deadline != nullptr ? base::parse_duration(deadline->value).value_or(Time()) : Time();
  if (const std::optional<Binding>& binding = rules.binding(input)) {
    if (binding->signal->comes_from(obd::PushedValue::code_lists)) {
      return max_age_of_codes;
    }
    for (const obd::Signal* way : binding->signal->ways_to_read()) {
      period = std::max(period, way->profile ? way->profile->period.value_or(Time()) : Time());
    }
  }
  return 2 * std::min(period, longest_max_age / 2);
}

}  // namespace

std::vector<std::vector<Need>> find_needs(const Program& program) {
  const Rules& rules = program.rules;
  std::vector<std::vector<SignalId>> behind_input(rules.spec.inputs.size());
  for (const SignalId signal : program.wanted.ids()) {
    if (const std::optional<lola::InputId> input = program.rules_input(signal)) {
      behind_input[lola::index(*input)] = {program.wanted.first_alike(signal)};
      if (program.wanted[signal].host_kind() == obd::HostValue::Kind::trip_distance) {
        behind_input[lola::index(*input)].push_back(*program.trip.speed);
      }
    }
  }

  std::vector<std::vector<Need>> needs(program.wanted.size());
  for (std::size_t rule = 0; rule < rules.triggers.size(); ++rule) {
    const lola::OutputId trigger = rules.spec.triggers[rule];
    for (const lola::InputId input : inputs_needed_by(rules.spec, trigger)) {
      const Time max_age = std::max(gap_of(rules.spec[trigger]), own_max_age(rules, input));
      for (const SignalId signal : behind_input[lola::index(input)]) {
        if (auto& known = needs[lola::index(signal)]; known.empty() || known.back().rule != rule) {
          known.push_back({rule, max_age});
        }
      }
    }
  }
  return needs;
}

Time shortest_max_age(const Program& program) {
  Time shortest = longest_max_age;
  for (const lola::OutputId trigger : program.rules.spec.triggers) {
    shortest = std::min(shortest, gap_of(program.rules.spec[trigger]));
  }
  return shortest;
}

}  // namespace app
