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

double range_of(const Program& program, SignalId signal) {
  const Binding* binding = program.binding(signal);
  const obd::Conversion convert = binding != nullptr ? binding->convert : obd::Conversion();
  const obd::Limits limits = obd::limits(*program.wanted[signal].signal);
  return std::abs(convert(limits.most) - convert(limits.least));
}

/// What the car offers, in the scheduler's terms. Channels keep their positions.
schedule::Supply supply_of(const obd::Discovered& car, const LiveSource& source,
                           const Program& program, double budget) {
  schedule::Supply supply{.channels_per_request = car.max_channels,
                          .budget = budget,
                          .given_inputs = program.host_inputs(),
                          .group_change = car.ecu_change_time};
  for (const obd::Channel& offered : car.channels) {
    schedule::Channel channel{.group = offered.group,
                              .reply_bytes = offered.reply_bytes,
                              .shareable = offered.shareable,
                              .requests = offered.requests,
                              .latency = offered.duration,
                              .period = offered.period};
    for (const obd::WantedIndex signal : offered.signals) {
      for (const SignalId id : source.ids_of(signal)) {
        channel.feeds.push_back({*program.inputs[lola::index(id)], range_of(program, id)});
      }
    }
    supply.channels.push_back(std::move(channel));
  }
  return supply;
}

}  // namespace

Poller::Poller(obd::Link& link, obd::Discovered car, LiveSource& source, const Pipeline& pipeline,
               CodeWatch& codes, Sink& sink, double budget)
    : link_(link),
      car_(std::move(car)),
      source_(source),
      pipeline_(pipeline),
      codes_(codes),
      sink_(sink),
      scheduler_(*pipeline.program().plan, pipeline.program().policy,
                 supply_of(car_, source, pipeline.program(), budget)),
      lamp_channel_(channel_of(car_, source.lamp())) {}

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
    cycle_ = scheduler_.next(now, pipeline_.monitor());
    if (cycle_.due > now) {
      return cycle_.due;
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
  return cycle_.requests.empty() ? scheduler_.due() : cycle_.due;
}

/// Right after a cycle, where a schedule with a frequency has its slack.
bool Poller::is_lamps_turn() const {
  return lamp_channel_ && lamp_channel_works_ && cycle_.requests.empty() &&
         (!scheduler_.due() ||
          (codes_.due() <= last_cycle_ended_ && scheduler_.can_spare_a_request()));
}

void Poller::answered(Time now, const obd::Answered& answer) {
  if (std::exchange(awaiting_, Awaiting::nothing) == Awaiting::cycle) {
    source_.gather(now, answer, car_, cycle_.requests[sent_ - 1].channels);
    if (sent_ == cycle_.requests.size()) {
      end_cycle(now);
    }
  }
  const auto value_of = [&](std::optional<obd::WantedIndex> signal) {
    const auto sample = std::ranges::find_if(
        answer.samples, [&](const obd::Sample& it) { return it.signal == signal; });
    return sample == answer.samples.end() ? std::nullopt : std::optional(sample->value);
  };
  if (const std::optional<double> lamp = value_of(source_.lamp())) {
    codes_.seen(now, *lamp != 0, value_of(source_.code_count()));
  }
}

void Poller::channel_changed(Time now, const obd::ChannelChanged& change) {
  scheduler_.set_working(change.channel, change.working);
  if (change.channel == lamp_channel_) {
    lamp_channel_works_ = change.working;
  }
  if (!change.working) {
    for (const obd::WantedIndex signal : car_.channels[change.channel].signals) {
      source_.stale(now, signal, change.detail);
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
  if (source_.conclude(now)) {
    scheduler_.finish(pipeline_.latest_event(), pipeline_.monitor());
  } else {
    lola::Event nothing(pipeline_.program().spec());
    nothing.time = now;
    scheduler_.finish(nothing, pipeline_.monitor());
  }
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
    const auto feeds_it = [&](SignalId id) {
      return pipeline_.program().inputs[lola::index(id)] == notice.input;
    };
    for (obd::WantedIndex signal = 0; signal < source_.signals().size(); ++signal) {
      if (std::ranges::any_of(source_.ids_of(signal), feeds_it)) {
        source_.starved(now, signal, notice.detail);
      }
    }
  }
}

}  // namespace app
