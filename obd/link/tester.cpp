#include "obd/link/tester.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "core/base/backoff.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

/// Opening a device does not touch the car, so it is retried sooner than the car is.
constexpr base::Backoff reopening_gaps{250ms, 8s};
/// Every so many rounds start with a reset, in case it is the adapter that is stuck.
constexpr unsigned rounds_per_reset = 3;
/// ECUs answer within seconds of being switched on.
constexpr Time silence_after_sign = 15s;
constexpr Time voltage_interval_online = 5s;
/// For the request under way and the command that stops the adapter's traffic.
constexpr Time longest_closing = 2s;

}  // namespace

Tester::Tester(std::shared_ptr<Transport> transport, LinkOptions options)
    : options_(std::move(options)),
      transmitter_(std::move(transport), options_.budget),
      presence_(options_.parking),
      search_(options_.protocol, transmitter_.cap(), options_.ecu_timeout),
      state_(Disconnected{}) {
  events_.push_state(now_, {LinkState::connecting, "looking for the car"});
  want({});
}

void Tester::enter(auto state) {
  if (Session* ending = session()) {
    ending->abandon(now_);
    vehicle_ = ending->vehicle();
    presence_.end_session(ending->liveness().last_heard(), now_);
  }
  state_.emplace<decltype(state)>(state);
}

void Tester::stop_traffic(auto state) {
  enter(state);
  transmitter_.start(&Transport::stop_traffic, now_);
}

void Tester::want(std::vector<Signal> signals) {
  wanted_ = std::move(signals);
  for (const std::optional<Signal>& sign : {options_.parking.speed, options_.parking.is_charging}) {
    if (sign) {
      wanted_.push_back(*sign);
    }
  }
  const std::vector<DiagnosticRead> reads = makers_reads(wanted_);
  transmitter_.transport().gate().open_for(reads);
  search_.try_too(reads, options_.parking.watch_charging);
  std::erase_if(events_.waiting, [](const LinkEvent& event) {
    return std::holds_alternative<Discovered>(event.what) ||
           std::holds_alternative<Answered>(event.what) ||
           std::holds_alternative<ChannelChanged>(event.what);
  });
  if (session() != nullptr) {
    session()->rediscover();
  }
}

bool Tester::is_free() const {
  const auto* online = std::get_if<Session>(&state_);
  return online != nullptr && !transmitter_.is_busy() && online->takes_requests();
}

std::optional<Time> Tester::next_slot() const {
  return is_free() && !has_events() ? std::optional(transmitter_.slot()) : std::nullopt;
}

void Tester::read_diagnosis(DiagnosisScope scope, Time now) {
  if (session() != nullptr) {
    session()->read_diagnosis(scope);
  } else {
    events_.push({now, Diagnosis{}});
  }
}

std::optional<LinkEvent> Tester::take_event() {
  if (!has_events()) {
    return std::nullopt;
  }
  LinkEvent event = std::move(events_.waiting.front());
  events_.waiting.pop_front();
  return event;
}

void Tester::wake(Time now) {
  now_ = now;
  if (session() == nullptr && !std::holds_alternative<Searching>(state_)) {
    try_car_now("woken by a signal", usual_silence_allowed);
  }
}

void Tester::close(Time now) {
  const bool active = session() != nullptr || std::holds_alternative<Searching>(state_);
  state_.emplace<Closing>(Closing{now + longest_closing});
  if (!active || !transmitter_.sends_keep_alives()) {
    finish_closing();
  }
}

void Tester::finish_closing() {
  state_.emplace<Closed>();
  transmitter_.transport().close();
}

Time Tester::deadline() const {
  return std::min(transmitter_.transport().deadline(), next_action());
}

void Tester::advance(Time now) {
  now_ = now;
  while (const auto report = transmitter_.poll(now)) {
    if (!std::holds_alternative<Closing>(state_)) {
      std::visit([this](const auto& what) { accept(what); }, *report);
    } else if (!std::holds_alternative<Reply>(*report)) {
      finish_closing();
    }
  }
  if (now >= next_action()) {
    act();
  }
  for (std::string& command : transmitter_.transport().gate().take_denied()) {
    events_.push({now, Denied{std::move(command)}});
  }
  if (!std::exchange(was_free_, is_free()) && is_free() && !has_events()) {
    events_.push({now, Idle{}});
  }
}

Time Tester::next_action() const {
  if (const auto* closing = std::get_if<Closing>(&state_)) {
    return transmitter_.is_busy() ? closing->give_up_at : now_;
  }
  if (transmitter_.is_busy()) {
    return never;
  }
  if (const auto* online = std::get_if<Session>(&state_)) {
    return online->due(transmitter_.slot());
  }
  if (const auto* resting = std::get_if<Resting>(&state_)) {
    return std::min(resting->retry_at, opened_.volts ? voltage_due_ : never);
  }
  if (const auto* disconnected = std::get_if<Disconnected>(&state_)) {
    return disconnected->reopen_at;
  }
  return std::holds_alternative<Searching>(state_) ? transmitter_.slot(search_.weight()) : never;
}

void Tester::act() {
  if (Session* online = session()) {
    if (auto query = online->ask(transmitter_.slot(), now_)) {
      send(std::move(*query));
    } else {
      transmitter_.take_turn(now_);
      transmitter_.start(&Transport::read_voltage, now_);
    }
  } else if (const auto* resting = std::get_if<Resting>(&state_)) {
    act_at_rest(resting->retry_at);
  } else if (std::holds_alternative<Searching>(state_)) {
    send(*search_.query());
  } else if (std::holds_alternative<Disconnected>(state_)) {
    open();
  } else if (now_ < std::get<Closing>(state_).give_up_at) {
    transmitter_.start(&Transport::stop_traffic, now_);
  } else {
    finish_closing();
  }
}

void Tester::act_at_rest(Time retry_at) {
  if (now_ < retry_at) {
    transmitter_.start(&Transport::read_voltage, now_);
  } else if (presence_.is_parked()) {
    try_car_now("periodic probe", Time::zero());
  } else if (presence_.rounds() % rounds_per_reset == rounds_per_reset - 1 &&
             !search_.has_stored()) {
    open();
  } else {
    start_round();
  }
}

void Tester::send(Query query) {
  events_.push({now_, RequestSent{std::move(query.pids), query.purpose}});
  transmitter_.send(query.request, now_);
}

void Tester::accept(const Opened& opened) {
  opened_ = opened;
  voltage_due_ = now_;
  // Without a way to see the car start, a device that comes back is the best sign there is.
  if (presence_.is_parked() && !opened.volts) {
    wake_on("the device is back");
  }
  if (presence_.is_parked()) {
    stop_traffic(Resting{});
    sleep("the car is parked");
  } else {
    start_round();
  }
}

void Tester::accept(const Reply& reply) {
  Session* online = session();
  if (online == nullptr) {
    accept_search_reply(reply);
    return;
  }
  online->accept(reply, now_);
  if (events_.told.state == LinkState::online) {
    presence_.forget_silence();
    failed_openings_ = 0;
  }
  if (online->liveness().state() == Liveness::State::silent) {
    stop_traffic(Unanswered{});
  } else if (presence_.has_stood_too_long(now_)) {
    stop_traffic(Resting{});
    sleep(presence_.is_charging() ? "the car stands and charges, and --watch-charging is not given"
                                  : "the car has stood with its engine off for long");
  } else if (opened_.volts && now_ >= voltage_due_) {
    transmitter_.start(&Transport::read_voltage, now_);
  }
}

void Tester::accept_search_reply(const Reply& reply) {
  const Time timeout = search_.query()->request.timeout;
  if (auto vehicle = search_.accept(reply)) {
    const SessionContext context{options_, opened_, wanted_, presence_.begin_session(now_),
                                 events_};
    state_.emplace<Session>(context, std::move(*vehicle), timeout, now_);
  } else if (reply.disturbed) {
    fall_silent(reply.error);
  } else if (search_.needs_new_connection()) {
    open();
  } else if (!search_.query()) {
    stop_traffic(Unanswered{});
  }
}

/// Staying up is the only way to stay silent: a service manager would start us again.
void Tester::fall_silent(const std::string& cause) {
  const std::string detail = cause + ", so nothing more is sent; check the bitrate and the wiring";
  events_.push_state(now_, {LinkState::offline, detail});
  report_setback(Setback::Kind::bus_objects, detail);
  search_.abandon_round();
  // Only traffic after a pause is a sign. Where the car has answered before, lasting traffic is
  // too.
  std::ignore = presence_.signs().note_traffic(now_);
  if (search_.has_found_a_car()) {
    presence_.signs().sleep(now_, true);
  }
  stop_traffic(
      Resting{options_.parking.probe_every ? now_ + *options_.parking.probe_every : never});
}

void Tester::report_setback(Setback::Kind kind, std::string detail) {
  events_.push({now_, Setback{kind, std::move(detail), opened_.adapter, vehicle_}});
}

void Tester::accept(const Measured& measured) {
  if (Session* online = session()) {
    voltage_due_ = now_ + voltage_interval_online;
    online->accept_volts(measured.volts, now_);
    return;
  }
  voltage_due_ = now_ + presence_.voltage_interval();
  if (std::holds_alternative<Unanswered>(state_)) {
    sleep_or_retry(measured.volts);
  }
  if (measured.volts) {
    wake_on(presence_.signs().note_volts(*measured.volts, now_));
  }
}

void Tester::accept(TrafficHeard /*traffic*/) {
  if (std::holds_alternative<Resting>(state_)) {
    wake_on(presence_.signs().note_traffic(now_));
  }
}

void Tester::accept(const Lost& lost) {
  const bool was_opening = std::holds_alternative<Opening>(state_);
  const bool was_searching = std::holds_alternative<Searching>(state_);
  if (was_searching) {
    search_.accept_loss();
  }
  enter(Disconnected{now_ + reopening_gaps.after(failed_openings_++)});
  if (lost.cause == Lost::Cause::gone) {
    search_.doubt();
  }
  if (lost.cause == Lost::Cause::gone && !was_searching) {
    presence_.forget_silence();
  }
  if (presence_.is_parked() && lost.cause == Lost::Cause::brown_out) {
    wake_on("the voltage has dipped as under a starter");
  } else if (!presence_.is_parked() || lost.cause == Lost::Cause::gone) {
    events_.push_state(now_, {LinkState::offline, lost.error.detail, lost.error.needs_user});
  }
  report_setback(
      was_opening && !lost.has_answered ? Setback::Kind::cannot_open : Setback::Kind::link_lost,
      lost.error.detail);
  // An adapter that crashes at every attempt must not keep a parked car awake.
  if (presence_.is_silent_for_too_long(now_)) {
    sleep("the car does not answer");
  }
}

void Tester::open() {
  enter(Opening{});
  if (search_.has_stored()) {
    transmitter_.transport().close();
    search_.note_new_connection();
  }
  transmitter_.start(&Transport::open, now_);
}

void Tester::start_round() {
  enter(Searching{});
  search_.start_round(opened_, presence_.begin_round(now_));
}

void Tester::sleep_or_retry(std::optional<double> volts) {
  const Presence::RetryPlan plan = presence_.after_failed_round(volts, now_);
  enter(Resting{plan.retry_at.value_or(never)});
  const std::string detail =
      search_.log().explain(volts && is_charging(*volts) ? volts : std::nullopt);
  if (plan.is_news) {
    events_.push_state(now_, {LinkState::offline, detail});
  }
  report_setback(Setback::Kind::no_answer, detail);
  if (!plan.retry_at) {
    sleep(plan.engine_off ? "the engine is off" : "the car does not answer");
  }
}

void Tester::sleep(const std::string& cause) {
  presence_.park(now_);
  search_.abandon_round();
  const ParkingOptions& parking = options_.parking;
  if (auto* resting = std::get_if<Resting>(&state_)) {
    failed_openings_ = 0;
    resting->retry_at = parking.probe_every ? now_ + *parking.probe_every : never;
  }
  std::string waker = "only a signal";
  if (parking.passive_wake && (opened_.volts || opened_.hears_traffic)) {
    waker = opened_.volts ? "a voltage step or a signal" : "bus traffic or a signal";
  }
  const std::string outlook =
      parking.probe_every ? "it is probed now and then" : waker + " wakes the link";
  events_.push_state(now_, {LinkState::asleep, cause + "; " + outlook});
}

void Tester::wake_on(WakeDetector::Sign sign) {
  if (sign && (options_.parking.passive_wake || !presence_.is_parked())) {
    try_car_now(*sign, silence_after_sign);
  }
}

void Tester::try_car_now(std::string_view cause, Time allowed) {
  if (auto* resting = std::get_if<Resting>(&state_)) {
    resting->retry_at = now_;
  } else if (auto* disconnected = std::get_if<Disconnected>(&state_)) {
    disconnected->reopen_at = now_;
  }
  if (presence_.is_parked()) {
    events_.push_state(now_, {LinkState::connecting, std::string(cause)});
  }
  presence_.wake(allowed, now_);
}

}  // namespace obd
