#include "app/traces/coverage.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "app/traces/notes.hpp"

namespace app::traces {

Coverage::Coverage(const Rules& rules)
    : spec_(rules.spec), seen_(lola::Event(rules.spec).present().size()) {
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

void Coverage::strike_off(const lola::Event& event) {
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

std::vector<lola::InputId> Coverage::unseen() const {
  std::vector<lola::InputId> inputs;
  for (std::size_t index = 0; index < spec_.inputs.size(); ++index) {
    const auto input = lola::id_at<lola::InputId>(index);
    if ((seen_[lola::Event::word(input)] & lola::Event::bit(input)) == 0 &&
        !is_clock(spec_[input])) {
      inputs.push_back(input);
    }
  }
  return inputs;
}

std::vector<std::string> Coverage::explain_unjudged() const {
  const std::vector<lola::InputId> missing = unseen();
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
    sentences.push_back(
        fmt::format("the rule `{}` was never judged: it needs {} at one time, and no row has that; "
                    "read all but one as in `{}.hold(or: ...)`",
                    need.rule, list(names), names.back()));
  }
  return sentences;
}

}  // namespace app::traces
