#include "obd/link/session/session.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <utility>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// How long the user has to claim a slot before the link takes a second in a row for itself.
constexpr Time users_head_start = 20ms;

/// A K-line session lapses after five seconds, and an adapter steps in after three.
constexpr Time keep_alive_interval = 2s;

/// A clone can read twice the real voltage. Wiring accounts for far less than this.
constexpr double most_voltage_error = 0.25;

const Signal& motion_signal(Pid pid) {
  static const Signal rpm = *Catalogue().find("rpm");
  static const Signal speed = *Catalogue().find("speed");
  return pid == rpm_pid ? rpm : speed;
}

/// A routine look at the trouble codes takes one request in this many.
constexpr double routine_spacing = 12;

}  // namespace

Session::Session(const Context& context, Vehicle vehicle, Time timeout, Time now)
    : context_(context),
      vehicle_(std::move(vehicle)),
      state_(std::in_place_type<Discovery>, vehicle_, context.wanted, context.options.max_pids),
      liveness_(now),
      timeouts_(context.options.ecu_timeout),
      last_{.sent = now},
      volts_(context.transport.volts) {
  timeouts_.assume(timeout);
}

bool Session::takes_requests() const {
  const auto* state = std::get_if<Polling>(&state_);
  return state != nullptr && state->requested.empty() &&
         liveness_.state() < Liveness::State::in_doubt;
}

void Session::rediscover() {
  if (last_.job != Job::diagnosis) {
    last_.job = Job::none;
  }
  state_.emplace<Discovery>(vehicle_, context_.wanted, context_.options.max_pids);
}

void Session::request(std::span<const ChannelIndex> channels) {
  assert(takes_requests() && !channels.empty());
  polling()->requested.assign(channels.begin(), channels.end());
  polling()->channels.begin_turn(channels);
}

void Session::read_diagnosis(DiagnosisScope scope) {
  if (!diagnosis_) {
    diagnosis_.emplace(vehicle_, scope);
    // Nobody waits for a routine look, so it must not cost the rules a deadline.
    const bool is_routine = scope == DiagnosisScope::codes;
    diagnosis_pause_ =
        base::from_seconds(is_routine ? routine_spacing / context_.options.budget : 0);
    diagnosis_due_ = last_.sent + diagnosis_pause_;
  }
}

/// The user and the link take turns, so that neither starves the other.
Session::Turn Session::next_turn(Time slot) const {
  if (liveness_.state() >= Liveness::State::in_doubt) {
    return {Job::link_check, slot};
  }
  const auto* state = std::get_if<Polling>(&state_);
  if (state == nullptr) {
    return {Job::discovery, slot};
  }
  const bool users_turn = last_.job != Job::user && last_.job != Job::user_voltage;
  Turn own = next_own_turn(*state);
  own.time = std::max(own.time, users_turn ? slot + users_head_start : slot);
  if (state->requested.empty()) {
    return own;
  }
  const bool is_voltage = state->requested.front() == state->channels.voltage();
  const Turn user{is_voltage ? Job::user_voltage : Job::user,
                  std::max(slot, state->channels.quiet_until(state->requested))};
  return own.time <= user.time ? own : user;
}

Session::Turn Session::next_own_turn(const Polling& state) const {
  const auto probe = state.channels.next_probe();
  const auto sign = state.checks.next_sign();
  const std::array<Turn, 8> turns{{
      {Job::diagnosis, diagnosis_ ? diagnosis_due_ : never},
      {Job::probe, probe ? probe->due : never},
      {Job::rpm_check, state.checks.rpm_due()},
      {Job::speed_check, context_.parking.engine_runs() ? never : state.checks.speed_due()},
      {Job::sign_check, sign && !context_.parking.engine_runs() ? sign->time : never},
      {Job::keep_alive, is_k_line(vehicle_.protocol) ? last_.sent + keep_alive_interval : never},
      {Job::recheck, state.checks.recheck_due()},
      {Job::silent_ecu, state.checks.silent_ecu_due()},
  }};
  return std::ranges::min(turns, {}, &Turn::time);
}

std::optional<Query> Session::ask(Time slot, Time now) {
  const Job job = next_turn(slot).job;
  if (job == Job::user_voltage) {
    last_.job = job;
    return std::nullopt;
  }
  last_ = {.job = job, .sent = now};
  Query query = query_for(job);
  if (query.request.timeout == Time::zero()) {
    query.request.timeout = timeouts_.timeout();
  }
  last_.request = query.request;
  return query;
}

Query Session::query_for(Job job) {
  switch (job) {
    case Job::discovery:
      return std::get<Discovery>(state_).query();
    case Job::diagnosis:
      return diagnosis_->query();
    case Job::user:
      return read_channels(polling()->requested, Purpose::poll);
    case Job::probe:
      return read_channels({polling()->channels.next_probe()->channel}, Purpose::retry);
    case Job::rpm_check:
    case Job::speed_check: {
      const Pid pid = job == Job::rpm_check ? rpm_pid : speed_pid;
      return read_one({pid, vehicle_.source_of(pid)->ecu, data_length(pid)}, vehicle_.speed_ups,
                      Purpose::parking_check);
    }
    case Job::sign_check:
      return read_channels({polling()->checks.next_sign()->channel}, Purpose::parking_check);
    case Job::silent_ecu: {
      Query query = read_one(polling()->checks.take_silent_ecu(last_.sent), {}, Purpose::discovery);
      query.request.optional = true;
      return query;
    }
    case Job::keep_alive:
      return read_one(bitmap_parameter(first_bitmap), vehicle_.speed_ups, Purpose::keep_alive);
    case Job::recheck:
      return read_one(bitmap_parameter(bitmap_to_recheck(vehicle_, context_.wanted)), {},
                      Purpose::discovery);
    default:
      return check_link();
  }
}

Query Session::read(std::vector<Parameter> parameters, Request request, Purpose purpose) {
  last_.asked = std::move(parameters);
  return {std::move(request), pids_of(last_.asked), purpose};
}

Query Session::read_one(const Parameter& parameter, const SpeedUps& used, Purpose purpose) {
  return read({parameter}, vehicle_.request({&parameter, 1}, used), purpose);
}

Query Session::read_channels(std::vector<ChannelIndex> channels, Purpose purpose) {
  last_.channels = std::move(channels);
  const Channels& all = polling()->channels;
  return read(all.parameters(last_.channels), all.request(last_.channels, timeouts_, last_.sent),
              purpose);
}

Query Session::check_link() {
  const unsigned failed = liveness_.failed_checks();
  const SpeedUps used{.frame_count = vehicle_.speed_ups.frame_count && failed == 0};
  const Parameter bitmap = bitmap_parameter(first_bitmap);
  Query query = read_one(vehicle_.ecus.empty() ? vehicle_.sign_of_life.value_or(bitmap) : bitmap,
                         used, Purpose::link_check);
  query.request.timeout = timeouts_.timeout(1 + failed);
  query.request.fixed_timeout = true;
  return query;
}

void Session::accept(const Reply& reply, Time now) {
  std::vector<Reading> readings;
  if (!last_.asked.empty()) {
    readings = find_readings(vehicle_.dialect, last_.asked, reply);
    note_for_checks(readings, now);
  }
  const Channels::Outcome outcome{last_.request, reply, readings, last_.sent};
  note_liveness(outcome, now);
  if (last_.job == Job::user || last_.job == Job::probe || last_.job == Job::sign_check) {
    accept_channels(outcome, now);
  } else if (last_.job == Job::silent_ecu && readings.front()) {
    fail_request(now);
    rediscover();
  } else if (last_.job == Job::discovery) {
    accept_discovery(reply, now);
  } else if (last_.job == Job::recheck) {
    accept_recheck(reply, now);
  } else if (last_.job == Job::diagnosis) {
    diagnosis_->accept(reply);
    diagnosis_due_ = last_.sent + diagnosis_pause_;
    if (diagnosis_->done()) {
      context_.events.push({now, diagnosis_->diagnosis()});
      diagnosis_.reset();
    }
  }
  review_channels(now);
}

void Session::accept_volts(std::optional<double> volts, Time now) {
  if (volts) {
    volts_ = volts;
    context_.parking.note_volts(*volts, now);
  }
  Polling* state = polling();
  if (state == nullptr || !state->channels.voltage()) {
    return;
  }
  Answered answered = state->channels.accept_voltage(volts);
  if (last_.job == Job::user_voltage && !state->requested.empty() &&
      state->requested.front() == state->channels.voltage()) {
    context_.events.push({now, std::move(answered)});
    state->requested.clear();
  }
  review_channels(now);
}

void Session::abandon(Time now) {
  fail_request(now);
  if (diagnosis_) {
    context_.events.push({now, diagnosis_->diagnosis()});
  }
}

/// A refusal does not count: some modules go on refusing in a parked car.
void Session::note_liveness(const Channels::Outcome& outcome, Time now) {
  const Reply& reply = outcome.reply;
  const auto is_answer = [&](const Message& message) {
    return answers(last_.request.payload, message.bytes);
  };
  const auto is_delay = [&](const Message& message) {
    return is_pending(last_.request.payload, message.bytes);
  };
  const bool answered = last_.asked.empty()
                            ? std::ranges::any_of(reply.messages, is_answer)
                            : std::ranges::any_of(outcome.readings, &Reading::has_value);
  if (!answered) {
    liveness_.note_no_answer(last_.request.optional, reply.searched);
    return;
  }
  liveness_.note_answer(now);
  if (!reply.searched && std::ranges::none_of(reply.messages, is_delay)) {
    timeouts_.observe(reply.latency);
  }
}

void Session::note_for_checks(std::span<const Reading> readings, Time now) {
  for (std::size_t index = 0; index < readings.size(); ++index) {
    const Pid pid = last_.asked[index].pid;
    if (Polling* state = polling();
        state != nullptr && (pid == status_pid || pid == readiness_identifier)) {
      state->checks.note_lamp_read(now);
    }
    if (pid != rpm_pid && pid != speed_pid) {
      continue;
    }
    const auto& data = readings[index];
    const auto value = data ? decode(motion_signal(pid), *data) : std::nullopt;
    if (pid == rpm_pid) {
      context_.parking.note_rpm(value, now);
    } else {
      context_.parking.note_speed(value, now);
    }
    if (Polling* state = polling()) {
      state->checks.note_read(pid, now);
    }
  }
}

std::size_t Session::users_signals() const {
  const ParkingOptions& parking = context_.options.parking;
  return context_.wanted.size() - (parking.speed ? 1 : 0) - (parking.is_charging ? 1 : 0);
}

void Session::accept_channels(const Channels::Outcome& outcome, Time now) {
  Polling& state = *polling();
  std::optional<Answered> answered = state.channels.accept(last_.channels, outcome);
  state.checks.note_read(last_.channels.front(), now);
  if (!answered) {
    return;
  }
  note_parking_signs(*answered, now);
  if (last_.job == Job::user) {
    context_.events.push({now, std::move(*answered)});
    state.requested.clear();
  }
}

/// Takes the samples that are the link's own out of the answer.
void Session::note_parking_signs(Answered& answered, Time now) {
  for (WantedIndex signal = users_signals(); signal < context_.wanted.size(); ++signal) {
    if (polling()->channels.channel_of(signal) != last_.channels.front()) {
      continue;
    }
    const auto sample = std::ranges::find(answered.samples, signal, &Sample::signal);
    const auto value =
        sample == answered.samples.end() ? std::nullopt : std::optional(std::abs(sample->value));
    if (signal == users_signals() && context_.options.parking.speed) {
      context_.parking.note_speed(value, now);
    } else {
      context_.parking.note_charging(value > 0, now);
    }
  }
  std::erase_if(answered.samples,
                [&](const Sample& sample) { return sample.signal >= users_signals(); });
}

void Session::start_polling(const Discovery& discovery, bool has_voltage, Time now) {
  auto locations = discovery.candidates().locations();
  for (WantedIndex sign = users_signals(); sign < locations.size(); ++sign) {
    const bool is_standard =
        context_.wanted[sign].name == "speed" && vehicle_.source_of(speed_pid) != nullptr;
    if (!context_.options.parking.enabled || is_standard ||
        (locations[sign] && locations[sign]->read_as->is<Computed>())) {
      locations[sign].reset();
    }
  }
  Polling next{{vehicle_, context_.wanted, locations, has_voltage},
               {context_.options, vehicle_, context_.wanted, now}};
  next.described = next.channels.describe(users_signals());
  next.described.adapter = context_.transport.adapter;
  next.described.ecu_change_time = discovery.trials().ecu_change_time();
  next.checks.await_ecus(discovery.trials().of_silent_ecus(), now);
  for (WantedIndex signal = 0; signal < locations.size(); ++signal) {
    const std::optional<Location>& location = locations[signal];
    if (signal >= users_signals() && location) {
      next.checks.watch(*next.channels.channel_of(signal), now);
    } else if (location && location->value) {
      next.described.first_values[signal] = *location->value;
    } else if (!location && signal < users_signals() &&
               !discovery.candidates().cause(signal).empty()) {
      next.described.causes[signal] = discovery.candidates().cause(signal);
    }
  }
  state_.emplace<Polling>(std::move(next));
}

void Session::accept_discovery(const Reply& reply, Time now) {
  auto& discovery = std::get<Discovery>(state_);
  discovery.accept(reply);
  if (!discovery.done()) {
    return;
  }
  if (vehicle_.ecus.empty() && !vehicle_.sign_of_life) {
    // It has named its dialect, but will not say what it has.
    liveness_.give_up();
    return;
  }
  const auto reference = discovery.module_voltage();
  const bool far_off =
      volts_ && reference > 1.0 && std::abs(*volts_ - *reference) > most_voltage_error * *reference;
  if (far_off) {
    context_.parking.distrust_voltage_level();
  }
  start_polling(discovery, volts_ && !far_off, now);
  const std::string detail =
      context_.transport.adapter + ", " + std::string(name(vehicle_.protocol));
  context_.events.push_state(now, {LinkState::online, detail});
  publish_channels(now);
}

void Session::accept_recheck(const Reply& reply, Time now) {
  polling()->checks.note_recheck(now);
  if (vehicle_.learn_bitmaps(last_.asked.front().pid, reply)) {
    fail_request(now);
    rediscover();
  }
}

void Session::publish_channels(Time now) {
  Discovered& described = polling()->described;
  described.channels = polling()->channels.describe(users_signals()).channels;
  context_.events.push({now, described});
}

void Session::review_channels(Time now) {
  Polling* state = polling();
  if (state == nullptr || liveness_.state() != Liveness::State::answering) {
    return;
  }
  for (ChannelChanged& change : state->channels.review(now)) {
    if (change.channel < state->described.channels.size()) {
      context_.events.push({now, std::move(change)});
    }
  }
  if (state->channels.regroup()) {
    fail_request(now);
    publish_channels(now);
  }
}

void Session::fail_request(Time now) {
  if (Polling* state = polling(); state != nullptr && !state->requested.empty()) {
    context_.events.push({now, Answered{.missed = std::exchange(state->requested, {})}});
  }
}

}  // namespace obd
