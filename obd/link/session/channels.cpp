#include "obd/link/session/channels.hpp"

#include <algorithm>
#include <utility>

#include "obd/protocol/vehicle/signal_values.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

/// Fewer would take channels down by chance on a lossy link.
constexpr unsigned misses_until_down = 4;
/// Twice down in company, yet fine alone.
constexpr unsigned shared_misses_until_alone = 2 * misses_until_down;

constexpr Time first_probe_gap = 1s;
constexpr Time longest_probe_gap = 30s;
/// With nothing left to poll, the budget is free for probes.
constexpr Time longest_probe_gap_when_all_fail = 2s;

constexpr Time functional_for = 1s;

/// After each miss in a row, four times as many requests go without speed-ups, up to 4^4.
constexpr unsigned most_sped_up_misses = 4;

/// After a timeout, the PID is not asked for while its reply is likely to turn up, and its replies
/// are checked for a second one while that is possible.
constexpr Time late_reply_likely = 400ms;
constexpr Time late_reply_window = 5s;

}  // namespace

Channels::Channels(const Vehicle& vehicle, std::span<const Signal> wanted,
                   std::span<const std::optional<Location>> locations, bool has_voltage)
    : vehicle_(vehicle), wanted_(wanted) {
  for (WantedIndex signal = 0; signal < wanted.size(); ++signal) {
    const std::optional<Location>& location = locations[signal];
    read_as_.push_back(location ? location->read_as : &wanted[signal]);
    if (!wanted[signal].is_polled()) {
      continue;
    }
    if (wanted[signal].is<AdapterVoltage>() ? !has_voltage : !location) {
      unsupported_.push_back(signal);
      continue;
    }
    entry_for(location).signals.push_back(signal);
  }
}

Channels::Entry& Channels::entry_for(const std::optional<Location>& location) {
  const auto parameter = location ? std::optional(location->parameter) : std::nullopt;
  const bool is_computed = location && location->read_as->is<Computed>();
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return is_computed ? entry.sweep && entry.sweep->serves(*location)
                       : !entry.sweep && entry.parameter == parameter;
  });
  if (found != entries_.end()) {
    return *found;
  }
  const bool shareable =
      parameter && parameter->length && parameter->pid.is_standard() && !is_computed;
  Entry& entry = entries_.emplace_back(Entry{.parameter = parameter, .shareable = shareable});
  if (is_computed) {
    entry.latency = entry.sweep.emplace(*location).latency();
  } else if (parameter && parameter->of_all_ecus) {
    entry.roll_call.emplace(vehicle_, parameter->pid);
  } else if (location && !location->parts.empty()) {
    entry.latency = location->parts.front().latency;
  }
  return entry;
}

/// The standard ECUs come first among the groups, then the adapter, and then the makers' ECUs.
Channel Channels::describe(const Entry& entry, std::vector<EcuAddress>& makers_ecus) const {
  const Signal& first = *read_as_[entry.signals.front()];
  Channel channel{.label = origin_label(first),
                  .signals = entry.signals,
                  .group = vehicle_.ecus.size(),
                  .shareable = entry.shareable,
                  .requests = entry.sweep ? entry.sweep->requests_per_turn() : 1,
                  .duration = entry.latency};
  for (const WantedIndex signal : entry.signals) {
    const std::optional<ProfileEntry>& profile = read_as_[signal]->profile;
    if (profile && profile->period) {
      channel.period = std::min(*profile->period, channel.period.value_or(never));
    }
  }
  if (!entry.parameter) {
    return channel;
  }
  const Parameter& parameter = *entry.parameter;
  channel.reply_bytes = identifier_bytes(vehicle_.dialect, parameter.pid) +
                        parameter.length.value_or(bytes_needed(first));
  if (parameter.address && !parameter.pid.is_standard()) {
    const auto known = std::ranges::find(makers_ecus, *parameter.address) - makers_ecus.begin();
    if (known == std::ssize(makers_ecus)) {
      makers_ecus.push_back(*parameter.address);
    }
    channel.group += 1 + static_cast<std::size_t>(known);
  } else {
    channel.group = static_cast<std::size_t>(
        std::ranges::find(vehicle_.ecus, parameter.ecu, &EcuProfile::ecu) - vehicle_.ecus.begin());
  }
  return channel;
}

Discovered Channels::describe(std::size_t users_signals) const {
  const auto is_own = [&](WantedIndex signal) {
    return signal >= users_signals;
  };
  Discovered discovered{.vin = vehicle_.vin,
                        .unsupported = unsupported_,
                        .max_channels = vehicle_.speed_ups.pids_per_request,
                        .vehicle = vehicle_};
  std::erase_if(discovered.unsupported, is_own);
  std::vector<EcuAddress> makers_ecus;
  for (Entry entry : entries_) {
    std::erase_if(entry.signals, is_own);
    if (!entry.signals.empty()) {
      discovered.channels.push_back(describe(entry, makers_ecus));
    }
  }
  for (WantedIndex signal = 0; signal < users_signals; ++signal) {
    if (read_as_[signal] != &wanted_[signal]) {
      discovered.substitutes[signal] = *read_as_[signal];
    }
  }
  return discovered;
}

std::optional<ChannelIndex> Channels::channel_of(WantedIndex signal) const {
  for (ChannelIndex channel = 0; channel < entries_.size(); ++channel) {
    if (std::ranges::count(entries_[channel].signals, signal) > 0) {
      return channel;
    }
  }
  return std::nullopt;
}

void Channels::begin_turn(Indices asked) {
  if (Entry& entry = entries_[asked.front()]; entry.sweep) {
    entry.sweep->begin_turn();
    entry.parameter = entry.sweep->next();
  }
}

std::optional<ChannelIndex> Channels::voltage() const {
  const auto found = std::ranges::find(entries_, std::optional<Parameter>(), &Entry::parameter);
  if (found == entries_.end()) {
    return std::nullopt;
  }
  return found - entries_.begin();
}

std::vector<Parameter> Channels::parameters(Indices asked) const {
  std::vector<Parameter> parameters;
  parameters.reserve(asked.size());
  for (const ChannelIndex channel : asked) {
    parameters.push_back(*entries_[channel].parameter);
  }
  return parameters;
}

bool Channels::is_sped_up(Indices asked) const {
  return std::ranges::all_of(asked, [&](ChannelIndex channel) {
    return entries_[channel].plain_requests == 0 && entries_[channel].misses == 0;
  });
}

Request Channels::request(Indices asked, const ResponseTimeout& timeouts, Time now) const {
  SpeedUps used = is_sped_up(asked) ? vehicle_.speed_ups : SpeedUps{};
  used.physical = used.physical && now >= functional_until_;
  Request request = vehicle_.request(parameters(asked), used);
  // One miss is chance. Two may be an ECU that needs more time.
  request.fixed_timeout = std::ranges::any_of(
      asked, [&](ChannelIndex channel) { return entries_[channel].misses >= 2; });
  request.late_reply_possible = std::ranges::any_of(
      asked, [&](ChannelIndex channel) { return now < entries_[channel].late_reply_until; });
  request.timeout = timeouts.timeout(request.fixed_timeout ? 1 : 0);
  // Makers' ECUs differ in speed, and with a count of frames a long timeout costs nothing.
  request.fixed_timeout = request.fixed_timeout || (request.is_makers_own && request.frames > 0);
  return request;
}

Time Channels::quiet_until(Indices asked) const {
  Time until{};
  for (const ChannelIndex channel : asked) {
    until = std::max(until, entries_[channel].quiet_until);
  }
  return until;
}

std::optional<Answered> Channels::accept_part(ChannelIndex channel, const Exchange& exchange) {
  Entry& entry = entries_[channel];
  const bool sped_up = is_sped_up({&channel, 1});
  const Reading& data = exchange.readings.front();
  if (!data) {
    note_miss(entry, false, sped_up, exchange);
    return Answered{.missed = {channel}};
  }
  // A probe asks only for the read that has failed.
  if (!entry.down && !entry.sweep->accept(*data)) {
    entry.parameter = entry.sweep->next();
    return std::nullopt;
  }
  Answered answered;
  for (const WantedIndex signal : entry.signals) {
    if (const auto value = entry.down ? std::nullopt : entry.sweep->value_of(*read_as_[signal])) {
      answered.samples.push_back({signal, *value});
    }
  }
  note_reading(entry, false, sped_up);
  return answered;
}

std::optional<Answered> Channels::accept(Indices asked, const Exchange& exchange) {
  if (entries_[asked.front()].sweep) {
    return accept_part(asked.front(), exchange);
  }
  const bool sped_up = is_sped_up(asked);
  const bool shared = asked.size() > 1;
  Answered answered;
  answered.samples.reserve(asked.size());
  for (std::size_t place = 0; place < asked.size(); ++place) {
    Entry& entry = entries_[asked[place]];
    if (take_samples(asked, place, exchange, answered.samples)) {
      note_reading(entry, shared, sped_up);
    } else {
      note_miss(entry, shared, sped_up, exchange);
      answered.missed.push_back(asked[place]);
    }
    if (entry.roll_call) {
      functional_until_ = exchange.sent + functional_for;
    }
  }
  return answered;
}

bool Channels::take_samples(Indices asked, std::size_t place, const Exchange& exchange,
                            std::vector<Sample>& samples) {
  Entry& entry = entries_[asked[place]];
  const Reading& data = exchange.readings[place];
  std::vector<EcuReading> of_all;
  if (entry.roll_call) {
    of_all = readings_of_all_ecus(vehicle_.dialect, parameters(asked), place, exchange.reply);
  }
  const auto fits = [&](WantedIndex signal) {
    return data && bytes_needed(*read_as_[signal]) <= data->size();
  };
  if (of_all.empty() && std::ranges::none_of(entry.signals, fits)) {
    return false;
  }
  const EcuReading of_one{entry.parameter->ecu, data.value_or(ByteView{})};
  const PidAnswers answers{
      .readings = entry.roll_call ? std::span<const EcuReading>(of_all) : std::span(&of_one, 1),
      .believed = entry.parameter->ecu,
      .all_answered =
          entry.roll_call && entry.roll_call->check(of_all) && exchange.reply.broken_off.empty()};
  for (const WantedIndex signal : entry.signals) {
    if (const auto value = signal_value(*read_as_[signal], answers, vehicle_)) {
      samples.push_back({signal, *value});
    }
  }
  return true;
}

Answered Channels::accept_voltage(std::optional<double> volts) {
  const ChannelIndex channel = *voltage();
  Entry& entry = entries_[channel];
  if (!volts) {
    ++entry.misses;
    entry.error = "the adapter gives no voltage";
    return {.missed = {channel}};
  }
  entry.misses = 0;
  Answered answered;
  for (const WantedIndex signal : entry.signals) {
    answered.samples.push_back({signal, *volts});
  }
  return answered;
}

void Channels::note_reading(Entry& entry, bool shared, bool sped_up) {
  if (!shared && entry.shared_misses >= shared_misses_until_alone) {
    entry.shareable = false;
    regrouped_ = true;
  }
  if (shared || !entry.shareable) {
    entry.shared_misses = 0;
  }
  if (sped_up) {
    entry.sped_up_misses = 0;
  }
  entry.plain_requests -= std::min(entry.plain_requests, 1U);
  entry.misses = 0;
  entry.has_answered = true;
}

void Channels::note_miss(Entry& entry, bool shared, bool sped_up, const Exchange& exchange) {
  ++entry.misses;
  entry.shared_misses += shared ? 1 : 0;
  if (sped_up) {
    entry.plain_requests = 1U << (2 * entry.sped_up_misses);
    entry.sped_up_misses = std::min(entry.sped_up_misses + 1, most_sped_up_misses);
  }

  const Bytes& payload = exchange.request.payload;
  bool answered = false;
  entry.error = exchange.reply.error.empty() ? "no valid reply" : exchange.reply.error;
  for (const Message& message : exchange.reply.messages) {
    if (!may_be_from(message, entry.parameter->ecu)) {
      continue;
    }
    const auto code = refusal(payload, message.bytes);
    entry.error = code ? describe_refusal(*code) : entry.error;
    answered = answered || code || answers(payload, message.bytes);
  }
  if (!answered) {
    entry.quiet_until = exchange.sent + exchange.request.timeout + late_reply_likely;
    entry.late_reply_until = entry.quiet_until + late_reply_window;
  }
  if (entry.down) {
    const bool all_fail = entry.has_answered && std::ranges::all_of(entries_, [](const Entry& it) {
                            return it.down || !it.parameter;
                          });
    entry.probe_gap = std::min(2 * entry.probe_gap,
                               all_fail ? longest_probe_gap_when_all_fail : longest_probe_gap);
    entry.probe_due = exchange.sent + entry.probe_gap;
  }
}

std::vector<ChannelChanged> Channels::review(Time now) {
  std::vector<ChannelChanged> changes;
  for (ChannelIndex channel = 0; channel < entries_.size(); ++channel) {
    Entry& entry = entries_[channel];
    const bool down = entry.misses >= misses_until_down;
    if (std::exchange(entry.down, down) == down) {
      continue;
    }
    entry.probe_gap = first_probe_gap;
    entry.probe_due = now + first_probe_gap;
    changes.push_back(
        {.channel = channel, .working = !down, .detail = down ? entry.error : "answers again"});
  }
  // What has ended for one channel may have hit others too.
  if (std::ranges::any_of(changes, &ChannelChanged::working)) {
    for (Entry& entry : entries_) {
      if (entry.down && entry.has_answered) {
        entry.probe_gap = first_probe_gap / 2;
        entry.probe_due = now;
      }
    }
  }
  return changes;
}

bool Channels::regroup() {
  if (!std::exchange(regrouped_, false)) {
    return false;
  }
  for (Entry& entry : entries_) {
    entry.down = false;
  }
  return true;
}

std::optional<Channels::Probe> Channels::next_probe() const {
  std::optional<Probe> next;
  for (ChannelIndex channel = 0; channel < entries_.size(); ++channel) {
    const Entry& entry = entries_[channel];
    const Time due = std::max(entry.probe_due, entry.quiet_until);
    if (entry.down && entry.parameter && (!next || due < next->due)) {
      next = {.channel = channel, .due = due};
    }
  }
  return next;
}

}  // namespace obd
