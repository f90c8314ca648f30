#include "app/commands/live/poller.hpp"

#include <algorithm>
#include <utility>

namespace app {
namespace {

std::optional<obd::ChannelIndex> channel_of(const obd::Discovered& car,
                                            std::optional<obd::WantedIndex> signal) {
  for (obd::ChannelIndex channel = 0; signal && channel < car.channels.size(); ++channel) {
    if (std::ranges::count(car.channels[channel].signals, *signal) > 0) {
      return channel;
    }
  }
  return std::nullopt;
}

}  // namespace

Poller::Poller(obd::Link& link, obd::Discovered car, RunningProgram& running, CodeWatch& codes,
               Sink& sink, double budget)
    : link_(link),
      car_(std::move(car)),
      running_(running),
      codes_(codes),
      sink_(sink),
      scheduler_(running.program().plan, running.program().policy,
                 supply_of(car_, running.wiring(), running.program().rules, budget)),
      lamp_channel_(channel_of(car_, running.wiring().lamp)) {}

std::optional<Time> Poller::poll(Time now) {
  const std::optional<Time> slot = link_.next_slot();
  const std::optional<Time> due = next_due();
  if (awaiting_ != Awaiting::nothing || !slot || !due) {
    return std::nullopt;
  }
  if (const Time earliest = std::max(*slot, *due); earliest > now) {
    return earliest;
  }
  if (is_lamps_turn()) {
    awaiting_ = Awaiting::lamp;
    codes_.asked(now);
    link_.request({&*lamp_channel_, 1});
    return std::nullopt;
  }
  if (cycle_.requests.empty()) {
    cycle_ = scheduler_.next(running_.to_rules_clock(now), running_.engine().monitor());
    if (const Time planned = running_.to_run_clock(cycle_.due); planned > now) {
      return planned;
    }
  }
  const schedule::Request& request = cycle_.requests[sent_++];
  awaiting_ = Awaiting::cycle;
  link_.request(request.channels);
  return std::nullopt;
}

std::vector<Reason> Poller::reasons() const {
  if (awaiting_ == Awaiting::lamp) {
    return {{.cause = "a look at the warning lamp"}};
  }
  std::vector<Reason> reasons;
  for (const schedule::Reason& reason : cycle_.requests[sent_ - 1].reasons) {
    reasons.push_back({std::string(reason.task), describe(reason)});
  }
  return reasons;
}

std::optional<Time> Poller::next_due() const {
  if (is_lamps_turn()) {
    return codes_.due();
  }
  const std::optional<lola::Time> due = cycle_.requests.empty() ? scheduler_.due() : cycle_.due;
  return due ? std::optional(running_.to_run_clock(*due)) : std::nullopt;
}

/// Right after a cycle, where a schedule with a frequency has its slack.
bool Poller::is_lamps_turn() const {
  return lamp_channel_ && lamp_channel_works_ && cycle_.requests.empty() &&
         (!scheduler_.due() ||
          (codes_.due() <= last_cycle_ended_ && scheduler_.can_spare_a_request()));
}

void Poller::answered(Time now, const obd::Answered& answer) {
  if (std::exchange(awaiting_, Awaiting::nothing) == Awaiting::cycle) {
    for (const obd::Sample& sample : answer.samples) {
      running_.gather(now, sample);
    }
    note_gaps(now, answer);
    if (sent_ == cycle_.requests.size()) {
      end_cycle(now);
    }
  }
  const auto value_of = [&](std::optional<obd::WantedIndex> signal) {
    const auto sample = std::ranges::find_if(
        answer.samples, [&](const obd::Sample& it) { return it.signal == signal; });
    return sample == answer.samples.end() ? std::nullopt : std::optional(sample->value);
  };
  if (const std::optional<double> lamp = value_of(running_.wiring().lamp)) {
    codes_.seen(now, *lamp != 0, value_of(running_.wiring().code_count));
  }
}

void Poller::note_gaps(Time now, const obd::Answered& answer) {
  for (const obd::ChannelIndex channel : cycle_.requests[sent_ - 1].channels) {
    const bool missed = std::ranges::count(answer.missed, channel) > 0;
    for (const obd::WantedIndex signal : car_.channels[channel].signals) {
      if (missed) {
        running_.health().missed(signal);
      } else if (std::ranges::count(answer.samples, signal, &obd::Sample::signal) == 0) {
        running_.health().answered_blank(now, signal);
      }
    }
  }
}

void Poller::channel_changed(Time now, const obd::ChannelChanged& change) {
  scheduler_.set_working(change.channel, change.working);
  if (change.channel == lamp_channel_) {
    lamp_channel_works_ = change.working;
  }
  if (!change.working) {
    for (const obd::WantedIndex signal : car_.channels[change.channel].signals) {
      running_.health().stale(now, signal, change.detail);
    }
  }
}

void Poller::cut_short(Time now) {
  const bool under_way = !cycle_.requests.empty();
  cycle_.requests.resize(sent_);
  if (under_way && awaiting_ == Awaiting::nothing) {
    end_cycle(now);
  }
}

void Poller::end_cycle(Time now) {
  scheduler_.finish(running_.conclude(now), running_.engine().monitor());
  cycle_.requests.clear();
  sent_ = 0;
  last_cycle_ended_ = now;
  for (const schedule::Notice& notice : scheduler_.take_notices()) {
    report(now, notice);
  }
}

void Poller::report(Time now, const schedule::Notice& notice) {
  using Kind = schedule::Notice::Kind;
  if (notice.kind == Kind::overloaded || notice.kind == Kind::relieved) {
    const bool overloaded = notice.kind == Kind::overloaded;
    sink_.publish({now, Status{.state = overloaded ? LinkState::overloaded : LinkState::online,
                               .detail = notice.detail}});
  } else if (notice.kind == Kind::starved) {
    const auto& inputs = running_.wiring().inputs;
    for (obd::WantedIndex signal = 0; signal < inputs.size(); ++signal) {
      if (std::ranges::count(inputs[signal], *notice.input) > 0) {
        running_.health().starved(now, signal, notice.detail);
      }
    }
  }
}

}  // namespace app
