#include "obd/link/tester.hpp"

#include <algorithm>
#include <utility>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// Opening a device does not touch the car, so it is retried sooner than the car is.
constexpr Time first_reopening_gap = 250ms;
constexpr Time longest_reopening_gap = 8s;
constexpr Time first_round_gap = 1s;
constexpr Time longest_round_gap = 15s;
/// Every so many rounds start with a reset, in case it is the adapter that is stuck.
constexpr unsigned rounds_per_reset = 3;

/// ECUs answer within seconds of being switched on.
constexpr Time silence_after_sign = 15s;

/// After longer, what was known of the engine and the wheels no longer holds.
constexpr Time longest_break_in_a_drive = 1min;

constexpr Time voltage_interval_online = 5s;
constexpr Time voltage_interval_resting = 2s;
constexpr Time voltage_interval_for_dip = 700ms;

Time back_off(Time first, Time longest, unsigned failures) {
  constexpr unsigned enough_doublings = 16;
  return std::min(longest, first * (1U << std::min(failures, enough_doublings)));
}

}  // namespace

Tester::Tester(Transport& transport, LinkOptions options)
    : transport_(transport),
      options_(std::move(options)),
      budget_(options_.budget),
      search_(options_.protocol, budget_.cap(), options_.ecu_timeout) {
  report(LinkState::connecting, "looking for the car");
}

void Tester::want(std::vector<Signal> signals) {
  wanted_ = std::move(signals);
  std::erase_if(events_, [](const LinkEvent& event) {
    return std::holds_alternative<Discovered>(event.what) ||
           std::holds_alternative<Answered>(event.what) ||
           std::holds_alternative<ChannelChanged>(event.what);
  });
  if (session_) {
    session_->rediscover();
  }
}

bool Tester::is_free() const {
  return session_ && !busy_ && session_->takes_requests();
}

std::optional<Time> Tester::next_slot() const {
  return is_free() && events_.empty() ? std::optional(slot()) : std::nullopt;
}

void Tester::request(std::span<const ChannelIndex> channels, std::string_view reason) {
  session_->request(channels, reason);
}

void Tester::read_diagnosis(Time now) {
  if (session_) {
    session_->read_diagnosis();
  } else {
    events_.push_back({now, Diagnosis{}});
  }
}

void Tester::wake(Time now) {
  now_ = now;
  if (phase_ == Phase::resting || phase_ == Phase::detached) {
    try_car_now("woken by a signal", usual_silence_allowed);
  }
}

void Tester::close(Time now) {
  now_ = now;
  // Only on the K-line does an adapter go on talking by itself.
  const bool talks = protocol_ && is_k_line(*protocol_);
  const bool active = phase_ == Phase::online || phase_ == Phase::searching;
  session_.reset();
  phase_ = talks && active ? Phase::closing : Phase::closed;
  if (phase_ == Phase::closed) {
    transport_.close();
  }
}

void Tester::advance(Time now) {
  now_ = now;
  while (const auto report = transport_.poll(now)) {
    busy_ = busy_ && std::holds_alternative<TrafficHeard>(*report);
    if (phase_ != Phase::closing) {
      std::visit([this](const auto& what) { accept(what); }, *report);
    } else if (!std::holds_alternative<Reply>(*report)) {
      phase_ = Phase::closed;
      transport_.close();
    }
  }
  if (!busy_ && now >= next_action()) {
    act();
  }
  if (!std::exchange(was_free_, is_free()) && is_free() && events_.empty()) {
    events_.push_back({now, Idle{}});
  }
}

Time Tester::deadline() const {
  return std::min(transport_.deadline(), busy_ ? never : next_action());
}

std::optional<LinkEvent> Tester::take_event() {
  if (events_.empty()) {
    return std::nullopt;
  }
  LinkEvent event = std::move(events_.front());
  events_.pop_front();
  return event;
}

Time Tester::slot(std::size_t weight) const {
  return std::max(budget_.next_slot(weight), gap_until_);
}

Time Tester::next_action() const {
  switch (phase_) {
    case Phase::detached:
      return retry_at_;
    case Phase::searching:
      return slot(search_.weight());
    case Phase::online:
      return session_->due(slot());
    case Phase::resting:
      return std::min(retry_at_, opened_.volts ? voltage_due_ : never);
    case Phase::closing:
      return now_;
    case Phase::closed:
      break;
  }
  return never;
}

void Tester::act() {
  switch (phase_) {
    case Phase::detached:
      open();
      break;
    case Phase::searching:
      send(*search_.query());
      break;
    case Phase::online:
      take_turn();
      break;
    case Phase::resting:
      act_at_rest();
      break;
    case Phase::closing:
      busy_ = true;
      transport_.stop_traffic(now_);
      break;
    case Phase::closed:
      break;
  }
}

void Tester::take_turn() {
  if (auto query = session_->ask(slot(), now_)) {
    send(std::move(*query));
  } else {
    budget_.take_turn(now_);
    read_voltage();
  }
}

void Tester::act_at_rest() {
  if (now_ < retry_at_) {
    read_voltage();
  } else if (asleep_) {
    try_car_now("periodic probe", Time::zero());
  } else if (silence_->rounds % rounds_per_reset == rounds_per_reset - 1) {
    open();
  } else {
    start_round();
  }
}

void Tester::open() {
  phase_ = Phase::detached;
  busy_ = true;
  transport_.open(now_);
}

void Tester::send(Query query) {
  events_.push_back({now_, RequestSent{std::move(query.pids), std::move(query.reason)}});
  if (query.request.attempt) {
    protocol_ = query.request.attempt->protocol;
  }
  weight_ = query.request.attempt ? search_.weight() : 1;
  budget_.take_turn(now_);
  busy_ = true;
  transport_.send(query.request, now_);
}

void Tester::read_voltage() {
  busy_ = true;
  transport_.read_voltage(now_);
}

void Tester::accept(const Opened& opened) {
  opened_ = opened;
  voltage_due_ = now_;
  // Without a way to see the car start, a device that comes back is the best sign there is.
  if (asleep_ && !opened.volts && options_.parking.passive_wake) {
    try_car_now("the device is back", silence_after_sign);
  }
  if (asleep_) {
    retry_at_ = never;
    rest();
    sleep("the car is parked");
  } else {
    start_round();
  }
}

void Tester::accept(const Reply& reply) {
  // An adapter that has lost the protocol searches unasked.
  const bool surprise = reply.searched && phase_ == Phase::online;
  budget_.settle(reply.on_bus_by, surprise ? weight_of({}) : weight_);
  weight_ = 0;
  if (phase_ == Phase::searching) {
    accept_search_reply(reply);
  } else {
    accept_session_reply(reply);
  }
  gap_until_ = now_ + (protocol_ ? minimum_gap(*protocol_) : Time::zero());
}

void Tester::accept_search_reply(const Reply& reply) {
  const Time timeout = search_.query()->request.timeout;
  if (auto vehicle = search_.accept(reply)) {
    protocol_ = vehicle->protocol;
    phase_ = Phase::online;
    if (!parking_ || now_ - session_ended_ > longest_break_in_a_drive) {
      parking_.emplace(options_.parking.standstill);
    }
    session_.emplace(Session::Context{options_, opened_, wanted_, *parking_, events_},
                     std::move(*vehicle), timeout, now_);
  } else if (reply.disturbed) {
    report(LinkState::offline,
           "a request has caused errors on the bus, so no more are sent; check the bitrate and "
           "the wiring",
           true);
    retry_at_ = never;
    rest();
  } else if (!search_.query()) {
    round_has_failed_ = true;
    rest();
  }
}

void Tester::accept_session_reply(const Reply& reply) {
  session_->accept(reply, now_);
  if (session_->is_established()) {
    silence_.reset();
    failed_openings_ = 0;
    reported_ = {LinkState::online};
  }
  if (session_->car_is_silent()) {
    end_session();
    round_has_failed_ = true;
    rest();
  } else if (options_.parking.enabled && parking_->has_stood_too_long(now_)) {
    end_session();
    rest();
    sleep("the car has stood with its engine off for long");
  } else if (opened_.volts && now_ >= voltage_due_) {
    read_voltage();
  }
}

void Tester::accept(const Measured& measured) {
  if (session_) {
    voltage_due_ = now_ + voltage_interval_online;
    session_->accept_volts(measured.volts, now_);
    watches_for_dip_ = watches_for_dip_ || parking_->charges_sparingly();
    return;
  }
  voltage_due_ = now_ + (watches_for_dip_ ? voltage_interval_for_dip : voltage_interval_resting);
  if (std::exchange(round_has_failed_, false)) {
    sleep_or_retry(measured.volts);
  }
  if (measured.volts) {
    wake_on(signs_.note_volts(*measured.volts, now_));
  }
}

void Tester::accept(TrafficHeard /*traffic*/) {
  if (phase_ == Phase::resting) {
    wake_on(signs_.note_traffic(now_));
  }
}

void Tester::accept(const Lost& lost) {
  budget_.settle(now_, std::exchange(weight_, 0));
  end_session();
  phase_ = Phase::detached;
  round_has_failed_ = false;
  retry_at_ = now_ + back_off(first_reopening_gap, longest_reopening_gap, failed_openings_++);
  if (lost.cause == Lost::Cause::gone) {
    search_.doubt();
    silence_.reset();
  }
  if (asleep_ && lost.cause == Lost::Cause::brown_out) {
    wake_on("the voltage has dipped as under a starter");
  } else if (!asleep_ || lost.cause == Lost::Cause::gone) {
    report(LinkState::offline, lost.error.detail, lost.error.needs_user);
  }
  // An adapter that crashes at every attempt must not keep a parked car awake.
  if (silence_ && !asleep_ && options_.parking.enabled &&
      now_ - silence_->since > usual_silence_allowed) {
    sleep("the car does not answer");
  }
}

void Tester::start_round() {
  if (!silence_) {
    silence_ = {.since = now_};
  }
  phase_ = Phase::searching;
  search_.start_round(opened_, silence_->rounds++);
}

void Tester::end_session() {
  if (!session_) {
    return;
  }
  session_->abandon(now_);
  if (!silence_) {
    silence_ = {.since = session_->last_heard()};
    signs_.begin(now_);
  }
  session_.reset();
  session_ended_ = now_;
}

void Tester::rest() {
  phase_ = Phase::resting;
  busy_ = true;
  transport_.stop_traffic(now_);
}

void Tester::sleep_or_retry(std::optional<double> volts) {
  const Time allowed = silence_->allowed.value_or(
      parking_ ? parking_->silence_allowed(silence_->since, volts) : usual_silence_allowed);
  if (options_.parking.enabled && now_ - silence_->since >= allowed) {
    sleep(parking_ && allowed == Time::zero() ? "the engine is off" : "the car does not answer");
    return;
  }
  retry_at_ = now_ + back_off(first_round_gap, longest_round_gap, silence_->rounds);
  if (options_.parking.enabled) {
    retry_at_ = std::min(retry_at_, silence_->since + allowed);
  }
  if (!std::exchange(silence_->reported, true)) {
    const std::string& error = search_.error();
    report(LinkState::offline, "the car does not answer" +
                                   (error.empty() ? "" : " (" + error + ")") +
                                   "; is the ignition on?");
  }
}

void Tester::sleep(const std::string& cause) {
  if (!std::exchange(asleep_, true)) {
    signs_.sleep(now_, silence_ && silence_->woken);
  }
  silence_.reset();
  parking_.reset();
  const ParkingOptions& parking = options_.parking;
  if (phase_ == Phase::resting) {
    failed_openings_ = 0;
    retry_at_ = parking.probe_every ? now_ + *parking.probe_every : never;
  }
  std::string waker = "only a signal";
  if (parking.passive_wake && (opened_.volts || opened_.hears_traffic)) {
    waker = opened_.volts ? "a voltage step or a signal" : "bus traffic or a signal";
  }
  report(LinkState::asleep,
         cause + "; " +
             (parking.probe_every ? "it is probed now and then" : waker + " wakes the link"));
}

void Tester::wake_on(WakeDetector::Sign sign) {
  if (sign && (options_.parking.passive_wake || !asleep_)) {
    try_car_now(*sign, silence_after_sign);
  }
}

void Tester::try_car_now(std::string_view cause, Time allowed) {
  retry_at_ = now_;
  if (std::exchange(asleep_, false)) {
    silence_ = {
        .since = now_, .allowed = allowed, .woken = allowed > Time::zero(), .reported = true};
    report(LinkState::connecting, std::string(cause));
  } else if (silence_) {
    silence_->rounds = 0;
  }
}

void Tester::report(LinkState state, std::string detail, bool needs_user) {
  if (state != reported_.state || detail != reported_.detail) {
    reported_ = {state, std::move(detail), needs_user};
    events_.push_back({now_, reported_});
  }
}

}  // namespace obd
