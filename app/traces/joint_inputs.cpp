#include "app/traces/joint_inputs.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "app/traces/notes.hpp"

namespace app::traces {

JointInputs::JointInputs(const Rules& rules) : spec_(rules.spec) {
  const auto is_joint = [this](const lola::Pacing::Conjunction& inputs) {
    return std::ranges::count_if(inputs, [this](auto id) { return !is_clock(spec_[id]); }) > 1;
  };
  for (std::size_t index = 0; index < rules.triggers.size(); ++index) {
    const lola::Pacing& pacing = spec_[spec_.triggers[index]].clauses.front().pacing;
    if (!pacing.is_periodic() && std::ranges::all_of(pacing.alternatives, is_joint)) {
      unmet_.push_back({rules.triggers[index].name, &pacing});
    }
  }
}

void JointInputs::strike_off(const lola::Event& event) {
  const auto is_there = [&](lola::InputId input) {
    return event.has(input) || is_clock(spec_[input]);
  };
  const auto holds = [&](const lola::Pacing::Conjunction& inputs) {
    return std::ranges::all_of(inputs, is_there);
  };
  std::erase_if(unmet_, [&](const Need& need) {
    return std::ranges::any_of(need.pacing->alternatives, holds);
  });
}

std::vector<std::string> JointInputs::explain(const std::vector<lola::InputId>& missing) const {
  std::vector<std::string> sentences;
  for (const Need& need : unmet_) {
    const lola::Pacing::Conjunction& inputs = need.pacing->alternatives.front();
    if (std::ranges::find_first_of(inputs, missing) != inputs.end()) {
      continue;
    }
    std::vector<std::string> names;
    for (const lola::InputId input : inputs) {
      names.push_back(spec_[input].name);
    }
    sentences.push_back(fmt::format(
        "the rule `{}` was never judged: it needs {} at one time, and no row has that; "
        "read all but one as in `{}.hold(or: ...)`",
        need.rule, list(names), names.back()));
  }
  return sentences;
}

}  // namespace app::traces
