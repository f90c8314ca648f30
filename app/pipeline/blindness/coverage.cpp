#include "app/pipeline/blindness/coverage.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include <fmt/format.h>

namespace app {

Coverage::Coverage(const Rules& rules)
    : spec_(rules.spec), seen_(lola::Event(rules.spec).present().size()), seen_in_stretch_(seen_) {
  const auto is_joint = [this](const lola::Pacing::Conjunction& inputs) {
    return std::ranges::count_if(inputs, [this](auto id) { return !spec_[id].is_clock(); }) > 1;
  };
  // An output that a joint rule reads directly shares that rule's note.
  std::set<std::vector<lola::Pacing::Conjunction>> of_rules;
  const auto add = [&](const lola::Output& output, std::string subject) {
    const lola::Pacing& pacing = output.clauses.front().pacing;
    if (!pacing.is_periodic() && std::ranges::all_of(pacing.alternatives, is_joint) &&
        (of_rules.insert(pacing.alternatives).second || output.trigger)) {
      needs_.push_back({std::move(subject), &pacing});
    }
  };
  for (std::size_t index = 0; index < rules.triggers.size(); ++index) {
    add(spec_[spec_.triggers[index]], fmt::format("the rule `{}`", rules.triggers[index].name));
  }
  for (const lola::Output& output : spec_.outputs) {
    if (!output.trigger && !output.hidden) {
      add(output, fmt::format("the output `{}`", output.name));
    }
    watch_spacing(output);
  }
  end_stretch({});
}

void Coverage::watch_spacing(const lola::Output& output) {
  if (!output.hidden || !output.gap) {
    return;
  }
  for (const lola::InputId input : output.clauses.front().pacing.alternatives | std::views::join) {
    const lola::Time gap = base::from_seconds(std::min(*output.gap, 1e9));
    const auto known = std::ranges::find(spacings_, input, &Spacing::input);
    if (known == spacings_.end()) {
      spacings_.push_back({input, gap});
    } else {
      known->gap = std::min(known->gap, gap);
    }
  }
}

void Coverage::note_spacing(const lola::Event& event) {
  for (Spacing& spacing : spacings_) {
    if (event.has(spacing.input)) {
      if (spacing.latest) {
        ++(event.time - *spacing.latest > spacing.gap ? spacing.gaps : spacing.steps);
      }
      spacing.latest = event.time;
    }
  }
}

void Coverage::end_stretch(lola::Time now) {
  const auto has_come = [&](lola::InputId input) {
    return (seen_in_stretch_[lola::Event::word(input)] & lola::Event::bit(input)) != 0;
  };
  for (Need* need : unmet_) {
    need->blind_stretches +=
        std::ranges::all_of(need->pacing->alternatives.front(), has_come) ? 1 : 0;
  }
  unmet_.clear();
  for (Need& need : needs_) {
    unmet_.push_back(&need);
  }
  std::ranges::transform(seen_, seen_in_stretch_, seen_.begin(), std::bit_or());
  std::ranges::fill(seen_in_stretch_, 0);
  stretch_start_ = now;
}

void Coverage::strike_off(const lola::Event& event) {
  const auto is_there = [&](lola::InputId input) {
    return event.has(input) || spec_[input].is_clock();
  };
  const auto holds = [&](const lola::Pacing::Conjunction& inputs) {
    return std::ranges::all_of(inputs, is_there);
  };
  std::erase_if(unmet_, [&](Need* need) {
    const bool met = std::ranges::any_of(need->pacing->alternatives, holds);
    need->ever_met |= met;
    return met;
  });
}

std::vector<std::string> Coverage::explain_unjudged() const {
  const auto is_unseen = [&](lola::InputId input) {
    const std::size_t word = lola::Event::word(input);
    return ((seen_[word] | seen_in_stretch_[word]) & lola::Event::bit(input)) == 0 &&
           !spec_[input].is_clock();
  };
  std::vector<std::string> sentences;
  for (const Need& need : needs_) {
    const lola::Pacing::Conjunction& inputs = need.pacing->alternatives.front();
    const bool kept_up = need.ever_met && need.blind_stretches == 0;
    if (kept_up || std::ranges::any_of(inputs, is_unseen)) {
      continue;
    }
    std::vector<std::string> names;
    for (const lola::InputId input : inputs) {
      names.push_back(spec_[input].name);
    }
    const std::string blindness =
        need.ever_met
            ? fmt::format("not judged for {} s or more", need.blind_stretches * stretch.count())
            : "never judged";
    sentences.push_back(fmt::format(
        "{} was {}: it needs {} at one time, and they come in separate rows; "
        "read all but one as in `{}.hold(or: ...)`, or play the trace with `obdmon run --source "
        "sim:TRACE --pace max`",
        need.subject, blindness, fmt::join(names, ", "), names.back()));
  }
  for (const Spacing& spacing : spacings_) {
    if (spacing.gaps > spacing.steps + 1) {
      sentences.push_back(fmt::format(
          "most readings of {} are over {:g} s apart, so `for`, `rate` and `total` start again at "
          "each; "
          "allow more with #![gap=\"2min\"], or with --set MAX_AGE=120 in the ready-made sets",
          spec_[spacing.input].name, base::to_seconds(spacing.gap)));
    }
  }
  return sentences;
}

}  // namespace app
