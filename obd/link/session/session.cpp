#include "obd/link/session/session.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <utility>

namespace obd {
namespace {

using namespace std::chrono_literals;

constexpr Pid rpm_pid{0x0C};
constexpr Pid speed_pid{0x0D};

/// Then the car is asked for PID 00, which tells failing PIDs from a silent car.
constexpr unsigned unanswered_until_doubt = 3;
constexpr unsigned liveness_tries = 2;

/// How long the user has to claim a slot before the link takes a second in a row for itself.
constexpr Time users_head_start = 20ms;

/// For the engine and the wheels, where the user does not ask; a twentieth of the budget at most.
constexpr Time shortest_check_interval = 15s;
constexpr double slots_per_check = 40;

/// A K-line session lapses after five seconds, and an adapter steps in after three.
constexpr Time keep_alive_interval = 2s;

/// While a signal is unsupported: an ECU may boot late, or have been missed.
constexpr std::array<Time, 3> recheck_gaps{10s, 1min, 10min};

/// A clone can read twice the real voltage. Wiring accounts for far less than this.
constexpr double most_voltage_error = 0.25;

const Signal& motion_signal(Pid pid) {
  static const Signal rpm = *Catalogue().find("rpm");
  static const Signal speed = *Catalogue().find("speed");
  return pid == rpm_pid ? rpm : speed;
}

}  // namespace

Session::Session(const Context& context, Vehicle vehicle, Time timeout, Time now)
    : context_(context),
      vehicle_(std::move(vehicle)),
      timeouts_(context.options.ecu_timeout),
      volts_(context.transport.volts),
      sent_(now),
      last_heard_(now) {
  timeouts_.assume(timeout);
  rediscover();
}

bool Session::doubts_car() const {
  return unanswered_ >= unanswered_until_doubt;
}

bool Session::car_is_silent() const {
  return unanswered_ >= unanswered_until_doubt + liveness_tries;
}

void Session::rediscover() {
  if (job_ != Job::diagnosis) {
    job_ = Job::none;
  }
  requested_.clear();
  channels_.reset();
  discovery_.emplace(vehicle_, context_.wanted, context_.options.max_pids);
}

void Session::request(std::span<const ChannelIndex> channels, std::string_view reason) {
  assert(takes_requests() && !channels.empty());
  requested_.assign(channels.begin(), channels.end());
  reason_ = reason;
}

void Session::read_diagnosis() {
  if (!diagnosis_) {
    diagnosis_.emplace(vehicle_);
  }
}

/// The user and the link take turns, so that neither starves the other.
Session::Turn Session::next_turn(Time slot) const {
  if (doubts_car()) {
    return {Job::liveness, slot};
  }
  if (discovery_) {
    return {Job::discovery, slot};
  }
  const bool users_turn = job_ != Job::user && job_ != Job::user_voltage;
  Turn own = next_own_turn();
  own.time = std::max(own.time, users_turn ? slot + users_head_start : slot);
  if (requested_.empty()) {
    return own;
  }
  const Turn user{requested_.front() == channels_->voltage() ? Job::user_voltage : Job::user,
                  std::max(slot, channels_->quiet_until(requested_))};
  return own.time <= user.time ? own : user;
}

Session::Turn Session::next_own_turn() const {
  const auto probe = channels_->next_probe();
  const std::array<Turn, 6> turns{{
      {Job::diagnosis, diagnosis_ ? Time::zero() : never},
      {Job::probe, probe ? probe->due : never},
      {Job::rpm_check, rpm_check_due_},
      {Job::speed_check, context_.parking.engine_runs() ? never : speed_check_due_},
      {Job::keep_alive, is_k_line(vehicle_.protocol) ? sent_ + keep_alive_interval : never},
      {Job::recheck, recheck_due_},
  }};
  return std::ranges::min(turns, {}, &Turn::time);
}

Time Session::check_interval() const {
  const auto by_budget = 1.0s * slots_per_check / context_.options.budget;
  return std::max(shortest_check_interval, std::chrono::ceil<Time>(by_budget));
}

std::optional<Query> Session::ask(Time slot, Time now) {
  job_ = next_turn(slot).job;
  if (job_ == Job::user_voltage) {
    return std::nullopt;
  }
  asked_.clear();
  sent_ = now;
  Query query = query_for(job_);
  if (query.request.timeout == Time::zero()) {
    query.request.timeout = timeouts_.timeout();
  }
  request_ = query.request;
  return query;
}

Query Session::query_for(Job job) {
  switch (job) {
    case Job::discovery:
      return discovery_->query();
    case Job::diagnosis:
      return diagnosis_->query();
    case Job::user:
      return read(channels_->parameters(requested_),
                  channels_->request(requested_, timeouts_, sent_), reason_);
    case Job::probe:
      probed_ = channels_->next_probe()->channel;
      return read(channels_->parameters({&probed_, 1}),
                  channels_->request({&probed_, 1}, timeouts_, sent_), "retry of a failing PID");
    case Job::rpm_check:
      return read_standard(rpm_pid, "parking check");
    case Job::speed_check:
      return read_standard(speed_pid, "parking check");
    case Job::keep_alive:
      return read_bitmap(first_bitmap, vehicle_.speed_ups, "keep-alive");
    case Job::recheck:
      return read_bitmap(doubtful_bitmap(), {}, "discovery");
    default:
      break;
  }
  const std::size_t earlier_tries = unanswered_ - unanswered_until_doubt;
  const SpeedUps used{.frame_count = vehicle_.speed_ups.frame_count && earlier_tries == 0};
  Query query = read_bitmap(first_bitmap, used, "link check");
  query.request.timeout = timeouts_.timeout(1 + earlier_tries);
  query.request.fixed_timeout = true;
  return query;
}

Query Session::read(std::vector<Parameter> parameters, Request request, std::string reason) {
  asked_ = std::move(parameters);
  Query query{.request = std::move(request), .reason = std::move(reason)};
  query.pids.reserve(asked_.size());
  for (const Parameter& parameter : asked_) {
    query.pids.push_back(parameter.pid);
  }
  return query;
}

Query Session::read_standard(Pid pid, std::string reason) {
  const Parameter parameter{
      .pid = pid, .ecu = vehicle_.source_of(pid)->ecu, .length = data_length(pid)};
  return read({parameter}, vehicle_.request({&parameter, 1}, vehicle_.speed_ups),
              std::move(reason));
}

Query Session::read_bitmap(Pid bitmap, const SpeedUps& used, std::string reason) {
  const Parameter parameter = bitmap_parameter(bitmap);
  return read({parameter}, vehicle_.request({&parameter, 1}, used), std::move(reason));
}

/// One that is missing for a wanted PID, or else the first, which every ECU answers.
Pid Session::doubtful_bitmap() const {
  for (const Signal& signal : context_.wanted) {
    const std::uint16_t wanted = signal.pid && signal.pid->is_standard() ? signal.pid->number : 0;
    for (Pid bitmap; bitmap.number < wanted; bitmap.number += pids_per_bitmap) {
      if (vehicle_.lacks_bitmap(bitmap)) {
        return bitmap;
      }
    }
  }
  return first_bitmap;
}

void Session::accept(const Reply& reply, Time now) {
  std::vector<Reading> readings;
  if (!asked_.empty()) {
    readings = find_readings(vehicle_.dialect, asked_, reply);
    note_motion(readings, now);
  }
  const Channels::Outcome outcome{request_, reply, readings, sent_};
  note_liveness(outcome, now);
  if (job_ == Job::user) {
    context_.events.push_back({now, channels_->accept(requested_, outcome)});
    requested_.clear();
  } else if (job_ == Job::probe) {
    channels_->accept({&probed_, 1}, outcome);
  } else if (job_ == Job::discovery) {
    accept_discovery(reply, now);
  } else if (job_ == Job::recheck) {
    accept_recheck(reply, now);
  } else if (job_ == Job::diagnosis) {
    diagnosis_->accept(reply);
    if (diagnosis_->done()) {
      context_.events.push_back({now, diagnosis_->diagnosis()});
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
  if (!channels_ || !channels_->voltage()) {
    return;
  }
  Answered answered = channels_->accept_voltage(volts);
  if (job_ == Job::user_voltage && !requested_.empty() &&
      requested_.front() == channels_->voltage()) {
    context_.events.push_back({now, std::move(answered)});
    requested_.clear();
  }
  review_channels(now);
}

void Session::abandon(Time now) {
  fail_request(now);
  if (diagnosis_) {
    context_.events.push_back({now, diagnosis_->diagnosis()});
  }
}

/// A refusal does not count: some modules go on refusing in a parked car.
void Session::note_liveness(const Channels::Outcome& outcome, Time now) {
  const Reply& reply = outcome.reply;
  const auto is_answer = [&](const Message& message) {
    return answers(request_.payload, message.bytes);
  };
  const auto is_delay = [&](const Message& message) {
    return is_pending(request_.payload, message.bytes);
  };
  const bool answered = asked_.empty() ? std::ranges::any_of(reply.messages, is_answer)
                                       : std::ranges::any_of(outcome.readings, &Reading::has_value);
  if (!answered) {
    // An adapter that has searched in vain has made the tries for us, and slowly.
    unanswered_ = std::max(unanswered_ + 1, reply.searched ? unanswered_until_doubt + 1 : 0);
    return;
  }
  unanswered_ = 0;
  last_heard_ = now;
  if (!reply.searched && std::ranges::none_of(reply.messages, is_delay)) {
    timeouts_.observe(reply.latency);
  }
}

void Session::note_motion(std::span<const Reading> readings, Time now) {
  for (std::size_t index = 0; index < asked_.size(); ++index) {
    const Pid pid = asked_[index].pid;
    if (pid != rpm_pid && pid != speed_pid) {
      continue;
    }
    const auto& data = readings[index];
    const auto value = data ? decode(motion_signal(pid), *data) : std::nullopt;
    if (pid == rpm_pid) {
      context_.parking.note_rpm(value, now);
      rpm_check_due_ = now + check_interval();
    } else {
      context_.parking.note_speed(value, now);
      speed_check_due_ = now + check_interval();
    }
  }
}

void Session::accept_discovery(const Reply& reply, Time now) {
  discovery_->accept(reply);
  if (!discovery_->done()) {
    return;
  }
  if (vehicle_.ecus.empty()) {
    // It has named its dialect, but will not say what it has.
    unanswered_ = unanswered_until_doubt + liveness_tries;
    return;
  }
  const auto reference = discovery_->module_voltage();
  const bool far_off =
      volts_ && reference > 1.0 && std::abs(*volts_ - *reference) > most_voltage_error * *reference;
  channels_.emplace(vehicle_, context_.wanted, discovery_->parameters(), volts_ && !far_off);
  discovery_.reset();

  if (!std::exchange(announced_, true)) {
    const std::string detail =
        context_.transport.adapter + ", " + std::string(name(vehicle_.protocol));
    context_.events.push_back({now, StateChanged{LinkState::online, detail}});
  }
  publish_channels(now);
  const auto check_due = [&](Pid pid) {
    const bool needed = context_.options.parking.enabled && vehicle_.source_of(pid) != nullptr;
    return needed ? now + check_interval() : never;
  };
  rpm_check_due_ = check_due(rpm_pid);
  speed_check_due_ = check_due(speed_pid);
  const auto is_missing = [&](const Signal& signal) {
    return signal.pid && signal.pid->is_standard() && vehicle_.source_of(*signal.pid) == nullptr;
  };
  rechecks_ = 0;
  recheck_due_ =
      std::ranges::any_of(context_.wanted, is_missing) ? now + recheck_gaps.front() : never;
}

void Session::accept_recheck(const Reply& reply, Time now) {
  ++rechecks_;
  recheck_due_ = rechecks_ < recheck_gaps.size() ? now + recheck_gaps.at(rechecks_) : never;
  if (vehicle_.learn_bitmaps(asked_.front().pid, reply)) {
    fail_request(now);
    rediscover();
  }
}

void Session::publish_channels(Time now) {
  Discovered discovered = channels_->describe();
  discovered.adapter = context_.transport.adapter;
  context_.events.push_back({now, std::move(discovered)});
}

void Session::review_channels(Time now) {
  if (!channels_ || unanswered_ > 0) {
    return;
  }
  for (ChannelChanged& change : channels_->review(now)) {
    context_.events.push_back({now, std::move(change)});
  }
  if (channels_->regroup()) {
    fail_request(now);
    publish_channels(now);
  }
}

void Session::fail_request(Time now) {
  if (!requested_.empty()) {
    context_.events.push_back({now, Answered{.missed = std::exchange(requested_, {})}});
  }
}

}  // namespace obd
