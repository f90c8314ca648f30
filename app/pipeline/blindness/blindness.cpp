#include "app/pipeline/blindness/blindness.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

namespace app {

Blindness::Blindness(const Program& program, Sink& sink)
    : program_(&program),
      sink_(&sink),
      shortest_max_age_(shortest_max_age(program)),
      signals_(program.wanted.size()),
      blind_(program.rules.triggers.size()) {}

void Blindness::note_each(const Samples& samples) {
  end_repeating();
  const Time unremarkable_until = samples.time + shortest_max_age_;
  samples.for_each_input([&](SignalId id) {
    Signal& signal = signals_[lola::index(id)];
    if (samples.time > signal.unremarkable_until) [[unlikely]] {
      end_pause(id, samples.time);
    }
    signal.latest = samples.time;
    signal.unremarkable_until = unremarkable_until;
  });
  if (samples.present().size() == 1) {
    repeating_ = {samples.present().front(), std::nullopt, unremarkable_until};
  }
}

/// Brings the signals' own times up to date. All that reads or changes them calls this first.
void Blindness::end_repeating() {
  for (std::uint64_t bits = repeating_.latest ? repeating_.signals : 0; bits != 0;
       bits &= bits - 1) {
    Signal& signal = signals_[static_cast<std::size_t>(std::countr_zero(bits))];
    signal.latest = *repeating_.latest;
    signal.unremarkable_until = repeating_.unremarkable_until;
  }
  repeating_ = {};
}

void Blindness::report(Time now, const SignalReport& report) {
  end_repeating();
  const SignalId id = program_->wanted.first_alike(report.signal);
  Signal& signal = signals_[lola::index(id)];
  const bool is_located = report.state == SignalState::online;
  const bool is_news =
      is_located ? report.read_as != signal.status.read_as : report.state != signal.status.state;
  if (!is_news || program_->wanted[id].is_optional) {
    return;
  }
  signal.status = is_located ? report
                             : SignalReport{id, report.state, report.detail, signal.status.read_as,
                                            signal.status.pid};
  signal.status.signal = id;
  signal.unremarkable_until = Time::min();
  publish(now, signal.status);
}

void Blindness::end_pause(SignalId id, Time now) {
  Signal& signal = signals_[lola::index(id)];
  const Time pause = now - signal.latest;
  if (is_counting_ && pause > shortest_max_age_) {
    for (const Need& need : needs_of(id)) {
      if (pause > need.max_age) {
        add(blind_[need.rule], {signal.latest, now});
      }
    }
  }
  if (signal.status.state != SignalState::online) {
    signal.tolerated_pause = std::max(signal.tolerated_pause, pause + pause / 2);
    signal.status.state = SignalState::online;
    signal.status.detail = "values are arriving";
    publish(now, signal.status);
  }
  signal.has_come = signal.has_come_in_count = true;
}

/// A column that is no signal may stand for something that happens seldom, so it is never stale.
void Blindness::report_overdue(Time now) {
  end_repeating();
  for (const SignalId id : program_->wanted.ids()) {
    const Signal& signal = signals_[lola::index(id)];
    const Time pause = now - std::max(signal.latest, steady_since_);
    if (pause <= std::max(shortest_max_age_, signal.tolerated_pause) || !signal.has_come ||
        signal.status.state != SignalState::online || program_->wanted[id].signal == nullptr) {
      continue;
    }
    if (std::ranges::any_of(needs_of(id), [&](const Need& need) { return pause > need.max_age; })) {
      report(now, {id, SignalState::stale,
                   fmt::format("it has had no value for {:.0f} s",
                               base::to_seconds(now - signal.latest))});
    }
  }
  next_review_ = now + shortest_max_age_ / 4;
}

void Blindness::publish(Time now, const SignalReport& report) {
  const WantedSignal& wanted = program_->wanted[report.signal];
  SignalStatus status{.state = report.state,
                      .signal = wanted.signal != nullptr ? wanted.signal->name : wanted.name,
                      .read_as = report.read_as,
                      .pid = report.pid};
  for (const Need& need : needs_of(report.signal)) {
    status.rules.push_back(program_->rules.triggers[need.rule].name);
  }
  for (std::size_t other = 0; wanted.signal != nullptr && other < signals_.size(); ++other) {
    if (const WantedSignal& alike = program_->wanted.list[other]; alike.is_alike(wanted)) {
      status.inputs.push_back(alike.name);
    }
  }
  sink_->publish({now, Status{.state = std::move(status), .detail = report.detail}});
}

void Blindness::start_counting(Time now) {
  end_repeating();
  for (Signal& signal : signals_) {
    signal.latest = now;
    signal.unremarkable_until = Time::min();
    signal.has_come_in_count = false;
  }
  std::ranges::fill(blind_, Stretches());
  is_counting_ = true;
}

void Blindness::count_until(Time end, std::map<std::string, Time>& by_rule) {
  end_repeating();
  std::vector<Stretches> blind = blind_;
  for (const SignalId id : program_->wanted.ids()) {
    const Signal& signal = signals_[lola::index(id)];
    for (const Need& need : needs_of(id)) {
      if (!signal.has_come_in_count || end - signal.latest > need.max_age) {
        add(blind[need.rule], {signal.latest, end});
      }
    }
  }
  for (std::size_t rule = 0; rule < blind.size(); ++rule) {
    Time& total = by_rule[program_->rules.triggers[rule].name];
    for (const auto& [from, to] : blind[rule]) {
      total += std::min(to, end) - std::min(from, end);
    }
  }
}

/// No stretch of `all` may start after this one ends, unless that is past what is counted.
void Blindness::add(Stretches& all, Stretch stretch) {
  for (; !all.empty() && all.back().to >= stretch.from; all.pop_back()) {
    stretch.from = std::min(stretch.from, all.back().from);
  }
  all.push_back(stretch);
}

const std::vector<Need>& Blindness::needs_of(SignalId signal) {
  if (!needs_) {
    needs_ = find_needs(*program_);
  }
  return (*needs_)[lola::index(signal)];
}

}  // namespace app
