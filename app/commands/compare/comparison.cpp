#include "app/commands/compare/comparison.hpp"

#include <algorithm>
#include <chrono>

#include "app/commands/compare/totals.hpp"
#include "app/sources/live/host_clock.hpp"
#include "app/sources/logs/drive_loader.hpp"

namespace app::compare {
namespace {

/// Keeps the report of a large spec readable.
constexpr std::size_t max_excerpts = 12;
/// An excerpt shows this much before an episode starts, and this much after.
constexpr Time lead_in = std::chrono::seconds(20);
constexpr Time lead_out = std::chrono::seconds(10);

std::optional<Binding> first_signal_behind(const Rules& rules, std::size_t trigger,
                                           const obd::sim::Drive& drive) {
  for (const lola::InputId input : lola::inputs_behind(rules.spec, rules.spec.triggers[trigger])) {
    const std::optional<Binding>& binding = rules.binding(input);
    if (binding && binding->signal->is_polled() && drive.find(binding->signal->name) != nullptr) {
      return binding;
    }
  }
  return std::nullopt;
}

}  // namespace

Comparison::Comparison(const Program& program, std::span<const schedule::Policy> policies,
                       obd::LinkOptions link)
    : link_(std::move(link)) {
  const Rules& rules = program.rules;
  link_.parking.take_signs_from(rules.catalogue);
  for (const SignalId id : program.wanted.ids()) {
    if (program.wanted[id].signal->is_polled() && program.wanted.first_alike(id) == id) {
      signals_.push_back(program.wanted[id].to_read());
    }
  }
  for (const lola::OutputId total : find_totals(rules.spec)) {
    totals_.push_back({rules.spec[total].name});
  }
  for (const schedule::Policy policy : policies) {
    const auto with_policy = std::make_shared<Program>(program);
    with_policy->policy = policy;
    programs_.push_back(with_policy);
    scores_.push_back({.policy = policy,
                       .rule_delays = std::vector<Delays>(rules.triggers.size()),
                       .signal_requests = std::vector<std::uint64_t>(signals_.size()),
                       .totals = std::vector<double>(totals_.size())});
  }
}

void Comparison::add_drive(const std::string& name, const obd::sim::Setup& setup) {
  const obd::sim::Drive& drive = obd::sim::drive_of(setup);
  drives_.push_back(name);
  duration_ += drive.duration();

  const Dating dating = dating_of(drive, dating_by_host_clock(Time::zero()));
  const auto [episodes, totals] = find_truth(rules(), drive, dating);
  for (std::size_t total = 0; total < totals.size(); ++total) {
    totals_[total].truth += totals[total];
  }
  std::vector<Trial> trials;
  for (std::size_t position = 0; position < programs_.size(); ++position) {
    trials.push_back(run_trial(programs_[position], setup, link_, dating));
    add_trial(trials.back(), episodes, scores_[position]);
  }
  for (const Episode& episode : episodes) {
    take_excerpt(episode, drive, trials);
  }
}

void Comparison::add_trial(const Trial& trial, std::span<const Episode> episodes,
                           Score& score) const {
  for (const Episode& episode : episodes) {
    const std::optional<Time> noticed = first_firing(episode, trial.firings_of(episode.subject));
    score.delays.add(episode, noticed);
    score.rule_delays[episode.subject.trigger].add(episode, noticed);
  }
  score.requests += trial.requests;
  std::ranges::transform(score.totals, trial.totals, score.totals.begin(), std::plus());
  for (std::size_t signal = 0; signal < signals_.size(); ++signal) {
    score.signal_requests[signal] += trial.polls_of(signals_[signal]).size();
  }
}

void Comparison::take_excerpt(const Episode& episode, const obd::sim::Drive& drive,
                              std::span<const Trial> trials) {
  const auto shown = std::ranges::find(excerpts_, episode.subject.trigger, [](const Excerpt& old) {
    return old.episode.subject.trigger;
  });
  const bool is_wanted = shown == excerpts_.end()
                             ? excerpts_.size() < max_excerpts
                             : shown->episode.start < lead_in && episode.start >= lead_in;
  const auto binding =
      is_wanted ? first_signal_behind(rules(), episode.subject.trigger, drive) : std::nullopt;
  if (!binding) {
    return;
  }

  Excerpt excerpt{.episode = episode, .drive = drives_.back(), .binding = *binding};
  excerpt.from = std::max(episode.start - lead_in, Time::zero());
  excerpt.to = std::min(excerpt.from + lead_in + lead_out, drive.duration());
  for (Time time = excerpt.from; time <= excerpt.to; time += truth_step) {
    excerpt.values.push_back(true_value(*binding, drive, time));
  }
  for (const Trial& trial : trials) {
    const std::span<const Time> polls = trial.polls_of(*binding->signal);
    excerpt.lanes.push_back({.polls = {std::ranges::lower_bound(polls, excerpt.from),
                                       std::ranges::upper_bound(polls, excerpt.to)},
                             .noticed = first_firing(episode, trial.firings_of(episode.subject))});
  }
  if (shown == excerpts_.end()) {
    excerpts_.push_back(std::move(excerpt));
  } else {
    *shown = std::move(excerpt);
  }
}

}  // namespace app::compare
