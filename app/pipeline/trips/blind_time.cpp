#include "app/pipeline/trips/blind_time.hpp"

#include <algorithm>
#include <chrono>

#include "app/rules/dependencies.hpp"
#include "core/base/period.hpp"

namespace app::trips {
namespace {

/// The language's, for a rule that sets none.
constexpr double usual_gap_seconds = 20;
/// The lists of codes are read every few minutes.
constexpr Time max_age_of_codes = std::chrono::minutes(30);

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
  return 2 * std::min(period, base::never / 2);
}

}  // namespace

BlindTime::BlindTime(const Rules& rules)
    : rules_(&rules), inputs_(rules.spec.inputs.size()), blind_(rules.triggers.size()) {
  for (std::size_t rule = 0; rule < blind_.size(); ++rule) {
    const lola::OutputId trigger = rules.spec.triggers[rule];
    const Time gap = base::from_seconds(rules.spec[trigger].gap.value_or(usual_gap_seconds));
    for (const lola::InputId id : inputs_needed_by(rules.spec, trigger)) {
      if (Input& input = inputs_[lola::index(id)]; !rules.spec[id].is_clock()) {
        input.rules.push_back(rule);
        input.max_age = std::max({input.max_age, gap, own_max_age(rules, id)});
      }
    }
  }
}

void BlindTime::restart(Time now) {
  for (Input& input : inputs_) {
    input.latest = now;
    input.has_had_value = false;
  }
  std::ranges::fill(blind_, Stretches());
}

void BlindTime::note(Time now, const lola::Event& event) {
  event.for_each_input([&](lola::InputId id) {
    Input& input = inputs_[lola::index(id)];
    if (now - input.latest > input.max_age) {
      for (const std::size_t rule : input.rules) {
        add(blind_[rule], {input.latest, now});
      }
    }
    input.latest = now;
    input.has_had_value = true;
  });
}

std::map<std::string, Time> BlindTime::until(Time end) const {
  std::vector<Stretches> blind = blind_;
  for (const Input& input : inputs_) {
    if (!input.has_had_value || end - input.latest > input.max_age) {
      for (const std::size_t rule : input.rules) {
        add(blind[rule], {input.latest, end});
      }
    }
  }
  std::map<std::string, Time> totals;
  for (std::size_t rule = 0; rule < blind.size(); ++rule) {
    Time& total = totals[rules_->triggers[rule].name];
    for (const auto& [from, to] : blind[rule]) {
      total += std::min(to, end) - std::min(from, end);
    }
  }
  return totals;
}

/// No stretch of `all` may start after this one ends, unless that is past what is counted.
void BlindTime::add(Stretches& all, Stretch stretch) {
  for (; !all.empty() && all.back().to >= stretch.from; all.pop_back()) {
    stretch.from = std::min(stretch.from, all.back().from);
  }
  all.push_back(stretch);
}

}  // namespace app::trips
