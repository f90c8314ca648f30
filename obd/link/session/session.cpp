#include "obd/link/session/session.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace obd {
namespace {

/// How long the user has to claim a slot before the link takes a second in a row for itself.
constexpr Time users_head_start = std::chrono::milliseconds(20);

/// A clone can read twice the real voltage. Wiring accounts for far less than this.
constexpr double most_voltage_error = 0.25;

bool is_far_off(std::optional<double> adapters_volts, std::optional<double> ecus_volts) {
  return adapters_volts && ecus_volts > 1.0 &&
         std::abs(*adapters_volts - *ecus_volts) > most_voltage_error * *ecus_volts;
}

ResponseTimeout first_timeouts(const LinkOptions& options, Time found_with) {
  ResponseTimeout timeouts(options.ecu_timeout);
  timeouts.assume(found_with);
  return timeouts;
}

}  // namespace

Session::Session(const SessionContext& context, Vehicle vehicle, Time timeout, Time now)
    : context_(context),
      vehicle_(std::move(vehicle)),
      state_(std::in_place_type<Discovery>, vehicle_, context.wanted, context.options.max_pids),
      link_checks_(vehicle_, first_timeouts(context.options, timeout), now),
      last_{.time = now},
      volts_(context.transport.volts) {}

bool Session::takes_requests() const {
  const auto* state = std::get_if<Polling>(&state_);
  return state != nullptr && !state->reader.has_request() && !link_checks_.is_in_doubt();
}

void Session::rediscover() {
  if (last_.job != Job::diagnosis) {
    last_.job = Job::none;
  }
  state_.emplace<Discovery>(vehicle_, context_.wanted, context_.options.max_pids);
}

void Session::request(std::span<const ChannelIndex> channels) {
  assert(takes_requests() && !channels.empty());
  polling()->reader.request(channels);
}

void Session::read_diagnosis(DiagnosisScope scope) {
  if (!diagnosis_) {
    diagnosis_.emplace(vehicle_, scope, context_.options.budget, last_.time);
  }
}

void Session::abandon(Time now) {
  if (Polling* state = polling()) {
    state->reader.fail_request(now);
  }
  if (diagnosis_) {
    context_.events.push({now, diagnosis_->diagnosis()});
  }
}

/// The user and the link take turns, so that neither starves the other.
Turn Session::next_turn(Time slot) const {
  if (link_checks_.is_in_doubt()) {
    return {Job::link_check, slot};
  }
  const auto* state = std::get_if<Polling>(&state_);
  if (state == nullptr) {
    return {Job::discovery, slot};
  }
  Turn own = earliest({diagnosis_ ? diagnosis_->turn() : Turn{}, state->reader.probe_turn(),
                       state->parking_checks.turn(), link_checks_.keep_alive_turn(last_.time),
                       state->rechecks.turn()});
  const bool is_users_turn = last_.job != Job::user && last_.job != Job::user_voltage;
  own.time = std::max(own.time, is_users_turn ? slot + users_head_start : slot);
  return earliest({own, state->reader.users_turn(slot)});
}

std::optional<Query> Session::ask(Time slot, Time now) {
  const Job job = next_turn(slot).job;
  if (job == Job::user_voltage) {
    last_.job = job;
    return std::nullopt;
  }
  ReadQuery read = query_for(job, now);
  if (read.query.request.timeout == Time::zero()) {
    read.query.request.timeout = link_checks_.timeouts().timeout();
  }
  last_ = {.job = job, .time = now, .request = read.query.request, .asked = std::move(read.asked)};
  return std::move(read.query);
}

ReadQuery Session::query_for(Job job, Time now) {
  const ResponseTimeout& timeouts = link_checks_.timeouts();
  switch (job) {
    case Job::discovery:
      return {std::get<Discovery>(state_).query()};
    case Job::diagnosis:
      return diagnosis_->query();
    case Job::user:
      return polling()->reader.ask_for_user(timeouts, now);
    case Job::probe:
      return polling()->reader.probe(timeouts, now);
    case Job::rpm_check:
      return polling()->parking_checks.ask_for_rpm();
    case Job::speed_check:
      return polling()->parking_checks.ask_for_speed();
    case Job::sign_check:
      return polling()->reader.ask({polling()->parking_checks.next_sign()}, Purpose::parking_check,
                                   timeouts, now);
    case Job::recheck:
      return polling()->rechecks.ask_for_bitmap();
    case Job::silent_ecu:
      return polling()->rechecks.ask_silent_ecu(now);
    case Job::keep_alive:
      return link_checks_.keep_alive();
    default:
      return link_checks_.check();
  }
}

void Session::accept(const Reply& reply, Time now) {
  std::vector<Reading> readings;
  if (!last_.asked.empty()) {
    readings = find_readings(vehicle_.dialect, last_.asked, reply);
  }
  const Exchange exchange{last_.request, reply, last_.asked, readings, last_.time};
  note_for_all(exchange, now);
  hand_to_asker(exchange, now);
  review_channels(now);
}

void Session::accept_volts(std::optional<double> volts, Time now) {
  if (volts) {
    volts_ = volts;
    context_.parking.note_volts(*volts, now);
  }
  if (Polling* state = polling(); state != nullptr && state->reader.channels().voltage()) {
    state->reader.accept_volts(volts, last_.job == Job::user_voltage, now);
    review_channels(now);
  }
}

/// What one part has asked for spares another the asking.
void Session::note_for_all(const Exchange& exchange, Time now) {
  link_checks_.accept(exchange, now);
  note_motion(exchange, context_.parking, now);
  if (Polling* state = polling()) {
    state->parking_checks.note_reads(exchange, now);
    state->rechecks.note_reads(exchange, now);
  }
}

void Session::hand_to_asker(const Exchange& exchange, Time now) {
  switch (last_.job) {
    case Job::user:
    case Job::probe:
    case Job::sign_check:
      accept_channels(exchange, now);
      break;
    case Job::diagnosis:
      accept_diagnosis(exchange, now);
      break;
    case Job::discovery:
      accept_discovery(exchange.reply, now);
      break;
    case Job::recheck:
      polling()->rechecks.note_bitmap_read(now);
      rediscover_if(vehicle_.learn_bitmaps(exchange.asked.front().pid, exchange.reply), now);
      break;
    case Job::silent_ecu:
      rediscover_if(exchange.readings.front().has_value(), now);
      break;
    default:
      break;
  }
}

void Session::accept_channels(const Exchange& exchange, Time now) {
  Polling& state = *polling();
  std::optional<Answered> answered = state.reader.accept(exchange);
  state.parking_checks.note_channel_read(state.reader.asked().front(), answered, now);
  if (answered && last_.job == Job::user) {
    state.reader.answer(std::move(*answered), now);
  }
}

void Session::accept_diagnosis(const Exchange& exchange, Time now) {
  diagnosis_->accept(exchange);
  if (diagnosis_->done()) {
    context_.events.push({now, diagnosis_->diagnosis()});
    diagnosis_.reset();
  }
}

void Session::accept_discovery(const Reply& reply, Time now) {
  auto& discovery = std::get<Discovery>(state_);
  discovery.accept(reply);
  if (!discovery.done()) {
    return;
  }
  if (vehicle_.ecus.empty() && !vehicle_.sign_of_life) {
    // It has named its dialect, but will not say what it has.
    link_checks_.give_up();
    return;
  }
  const bool far_off = is_far_off(volts_, discovery.module_voltage());
  if (far_off) {
    context_.parking.distrust_voltage_level();
  }
  start_polling(discovery, volts_ && !far_off, now);
}

void Session::start_polling(const Discovery& discovery, bool has_voltage, Time now) {
  std::vector<std::optional<Location>> locations = discovery.candidates().locations();
  drop_needless_signs(context_, vehicle_, locations);
  ChannelReader reader(context_, vehicle_, discovery, locations, has_voltage);
  ParkingChecks parking_checks(context_, vehicle_, reader.channels(), now);
  Rechecks rechecks(vehicle_, context_.wanted, discovery.trials().of_silent_ecus(), now);
  state_.emplace<Polling>(
      Polling{std::move(reader), std::move(parking_checks), std::move(rechecks)});

  const std::string detail =
      context_.transport.adapter + ", " + std::string(name(vehicle_.protocol));
  context_.events.push_state(now, {LinkState::online, detail});
  polling()->reader.publish(now);
}

void Session::rediscover_if(bool has_news, Time now) {
  if (has_news) {
    polling()->reader.fail_request(now);
    rediscover();
  }
}

/// No one channel is to blame for a silent car.
void Session::review_channels(Time now) {
  if (polling() != nullptr && liveness().state() == Liveness::State::answering) {
    polling()->reader.review(now);
  }
}

}  // namespace obd
