#include "obd/link/session/channel_reader.hpp"

#include <algorithm>
#include <utility>

namespace obd {

ChannelReader::ChannelReader(const SessionContext& context, const Vehicle& vehicle,
                             const Discovery& discovery,
                             std::span<const std::optional<Location>> locations, bool has_voltage)
    : events_(context.events),
      users_signals_(context.users_signals()),
      channels_(vehicle, context.wanted, locations, has_voltage),
      described_(channels_.describe(users_signals_)) {
  described_.adapter = context.transport.adapter;
  described_.ecu_change_time = discovery.trials().ecu_change_time();
  for (WantedIndex signal = 0; signal < users_signals_; ++signal) {
    const std::optional<Location>& location = locations[signal];
    const std::string& cause = discovery.candidates().cause(signal);
    if (location && location->value) {
      described_.first_values[signal] = *location->value;
    } else if (!location && !cause.empty()) {
      described_.causes[signal] = cause;
    }
  }
}

void ChannelReader::publish(Time now) {
  described_.channels = channels_.describe(users_signals_).channels;
  events_.push({now, described_});
}

void ChannelReader::review(Time now) {
  for (ChannelChanged& change : channels_.review(now)) {
    if (change.channel < described_.channels.size()) {
      events_.push({now, std::move(change)});
    }
  }
  if (channels_.regroup()) {
    fail_request(now);
    publish(now);
  }
}

void ChannelReader::request(std::span<const ChannelIndex> channels) {
  requested_.assign(channels.begin(), channels.end());
  channels_.begin_turn(channels);
}

void ChannelReader::answer(Answered answered, Time now) {
  std::erase_if(answered.samples,
                [&](const Sample& sample) { return sample.signal >= users_signals_; });
  events_.push({now, std::move(answered)});
  requested_.clear();
}

void ChannelReader::fail_request(Time now) {
  if (has_request()) {
    answer({.missed = requested_}, now);
  }
}

bool ChannelReader::requests_voltage() const {
  return has_request() && requested_.front() == channels_.voltage();
}

Turn ChannelReader::users_turn(Time slot) const {
  if (!has_request()) {
    return {};
  }
  return {requests_voltage() ? Turn::Job::user_voltage : Turn::Job::user,
          std::max(slot, channels_.quiet_until(requested_))};
}

Turn ChannelReader::probe_turn() const {
  const std::optional<Channels::Probe> next = channels_.next_probe();
  return {Turn::Job::probe, next ? next->due : never};
}

ReadQuery ChannelReader::ask_for_user(const ResponseTimeout& timeouts, Time now) {
  return ask(requested_, Purpose::poll, timeouts, now);
}

ReadQuery ChannelReader::probe(const ResponseTimeout& timeouts, Time now) {
  return ask({channels_.next_probe()->channel}, Purpose::retry, timeouts, now);
}

ReadQuery ChannelReader::ask(std::vector<ChannelIndex> channels, Purpose purpose,
                             const ResponseTimeout& timeouts, Time now) {
  asked_ = std::move(channels);
  std::vector<Parameter> parameters = channels_.parameters(asked_);
  Query query{channels_.request(asked_, timeouts, now), pids_of(parameters), purpose};
  return {std::move(query), std::move(parameters)};
}

std::optional<Answered> ChannelReader::accept(const Exchange& exchange) {
  return channels_.accept(asked_, exchange);
}

void ChannelReader::accept_volts(std::optional<double> volts, bool is_for_user, Time now) {
  Answered answered = channels_.accept_voltage(volts);
  if (is_for_user && requests_voltage()) {
    answer(std::move(answered), now);
  }
}

}  // namespace obd
