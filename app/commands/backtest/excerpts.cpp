#include "app/commands/backtest/excerpts.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "app/pipeline/alerts/evidence.hpp"

namespace app::backtest {
namespace {

constexpr std::size_t most_curves = 6;
/// Of each stretch this long, the least and the greatest value are kept, so that no spike is lost.
constexpr Time thinning_step = std::chrono::milliseconds(500);

void add_thinned(std::deque<Excerpt::Point>& points, Excerpt::Point point) {
  const std::size_t size = points.size();
  if (size < 2 || points[size - 2].time / thinning_step != point.time / thinning_step) {
    points.push_back(point);
    return;
  }
  Excerpt::Point& first = points[size - 2];
  Excerpt::Point& second = points[size - 1];
  if (point.value < std::min(first.value, second.value) ||
      point.value > std::max(first.value, second.value)) {
    if (std::abs(second.value - point.value) > std::abs(first.value - point.value)) {
      first = second;
    }
    second = point;
  }
}

}  // namespace

ExcerptCutter::ExcerptCutter(const Program& program)
    : program_(program),
      rules_(program.rules),
      recent_(rules_.spec.inputs.size()),
      excerpts_(rules_.triggers.size()),
      open_(rules_.triggers.size()) {}

void ExcerptCutter::note(const Samples& samples) {
  if (samples.news && samples.news->dating) {
    start_ = samples.news->dating->start;
  }
  while (!incomplete_.empty() &&
         samples.time > excerpts_[incomplete_.front().rule][incomplete_.front().position].raised +
                            shown_after_alert) {
    complete_first();
  }
  samples.for_each_input([&](SignalId signal) {
    const std::optional<lola::InputId> input = program_.rules_input(signal);
    if (!input) {
      return;
    }
    std::deque<Excerpt::Point>& points = recent_[lola::index(*input)];
    if (const std::optional<double> value = to_double(*samples.get(signal));
        value && std::isfinite(*value)) {
      const Binding* binding = program_.binding(signal);
      add_thinned(points, {samples.time, binding != nullptr ? binding->convert(*value) : *value});
    }
    while (!points.empty() &&
           samples.time - points.front().time > shown_before_alert + shown_after_alert) {
      points.pop_front();
    }
  });
}

void ExcerptCutter::note(std::size_t rule, Time time, const Alert& alert) {
  std::vector<Excerpt>& excerpts = excerpts_[rule];
  if (alert.state == AlertState::cleared) {
    const auto is_it = [&](const auto& entry) {
      return entry.second == alert.params;
    };
    if (const auto open = std::ranges::find_if(open_[rule], is_it); open != open_[rule].end()) {
      excerpts[open->first].cleared = time;
      open_[rule].erase(open);
    }
  } else if (excerpts.size() < max_excerpts_of_a_rule) {
    open_[rule][excerpts.size()] = alert.params;
    incomplete_.push_back({rule, excerpts.size()});
    excerpts.push_back({.message = alert.message.substr(0, 500), .raised = time});
    if (start_) {
      excerpts.back().date = std::chrono::floor<WallTime::duration>(*start_ + time);
    }
  }
}

void ExcerptCutter::finish(const std::string& file, std::vector<RuleResult>& rules) && {
  while (!incomplete_.empty()) {
    complete_first();
  }
  for (std::size_t rule = 0; rule < rules.size(); ++rule) {
    for (Excerpt& excerpt : excerpts_[rule]) {
      excerpt.file = file;
    }
    rules[rule].excerpts = std::move(excerpts_[rule]);
  }
}

void ExcerptCutter::complete_first() {
  const auto [rule, position] = incomplete_.front();
  incomplete_.pop_front();
  Excerpt& excerpt = excerpts_[rule][position];
  const auto is_shown = [&](const Excerpt::Point& point) {
    return point.time >= excerpt.raised - shown_before_alert;
  };
  for (const lola::InputId input : evidence_for(rules_.spec, rules_.spec.triggers[rule]).inputs) {
    const std::optional<Binding>& binding = rules_.binding(input);
    Excerpt::Curve curve{rules_.spec[input].name, binding ? binding->unit.symbol() : ""};
    std::ranges::copy_if(recent_[lola::index(input)], std::back_inserter(curve.points), is_shown);
    if (!curve.points.empty() && excerpt.curves.size() < most_curves) {
      excerpt.curves.push_back(std::move(curve));
    }
  }
}

}  // namespace app::backtest
