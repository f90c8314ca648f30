#include "obd/can/bus.hpp"

#include <utility>

namespace obd::can {
namespace {

using namespace std::chrono_literals;
using base::Time;

/// After one frame a watching port ignores the bus for this long, so that a busy bus costs no CPU.
constexpr Time deaf_time = 2s;
/// Many controllers hear nothing at all of traffic at another bitrate.
constexpr Time watch_per_bitrate = 10s;

constexpr auto unacknowledged = "no node acknowledges our frames";

const char* describe(BusEvent sign) {
  return sign == BusEvent::send_errors_rising
             ? "there are errors on the bus, or no node is awake to acknowledge"
             : "there are errors on the bus";
}

}  // namespace

void Bus::open(Time now) {
  // From here on close() has something to undo, even if the opening fails.
  stand_by();
  controller_.open();
  find_bitrate(now);
}

void Bus::close() {
  if (is_open()) {
    controller_.close();
  }
  state_ = Closed{};
  queue_.note_empty();
  errors_.note_restart();
  errors_.clear_at_rest();
  events_.clear();
}

void Bus::throw_if_bus_off() const {
  if (errors_.is_bus_off()) {
    throw Error(name() + " went bus-off; check the wiring and the bitrate", false);
  }
}

std::optional<Bus::Event> Bus::poll(Time now) {
  while (is_open() && events_.empty()) {
    const std::optional<Input> input = port_.receive();
    if (!input) {
      expire(now);
      break;
    }
    std::visit([&](const auto& what) { accept(what, now); }, *input);
  }
  if (events_.empty()) {
    return std::nullopt;
  }
  Event event = std::move(events_.front());
  events_.pop_front();
  return event;
}

Time Bus::deadline() const {
  if (!events_.empty()) {
    return Time::zero();
  }
  if (const auto* finding = std::get_if<FindingBitrate>(&state_)) {
    return finding->until;
  }
  const auto* watching = std::get_if<Watching>(&state_);
  return watching != nullptr ? watching->until : base::never;
}

void Bus::expire(Time now) {
  if (now < deadline()) {
    return;
  }
  if (is_finding_bitrate()) {
    bitrates_.finish_listening();
    listen_further(now);
  } else if (const auto* watching = std::get_if<Watching>(&state_)) {
    if (!watching->deaf) {
      controller_.listen_at(obd_bitrates.at(controller_.bitrate() == obd_bitrates[0] ? 1 : 0));
    }
    watch(now);
  }
}

void Bus::find_bitrate(Time now) {
  bitrates_.start_listening();
  listen_further(now);
}

void Bus::listen_further(Time now) {
  const auto next = controller_.is_guessing() ? bitrates_.listening() : std::nullopt;
  if (next && controller_.listen_at(next->bitrate)) {
    state_ = FindingBitrate{now + next->duration};
  } else {
    stand_by();
  }
}

bool Bus::can_run_at(std::uint32_t bitrate) const {
  return bitrate == controller_.bitrate() || controller_.is_guessing();
}

void Bus::watch(Time now) {
  const bool alternates =
      controller_.is_guessing() && controller_.can_listen() && !has_given_bitrate_;
  port_.set_filter(Filter::everything);
  state_ = Watching{alternates ? now + watch_per_bitrate : base::never};
}

std::optional<SendFailure> Bus::prepare_attempt(std::uint32_t bitrate) {
  if (const std::optional<BusEvent> sign = errors_.at_rest()) {
    return stop_disturbing(*sign);
  }
  if (!controller_.is_guessing()) {
    return std::nullopt;
  }
  if (!bitrates_.allows_any()) {
    return SendFailure{.cause = "the traffic on the bus fits neither bitrate of OBD",
                       .is_final = true};
  }
  if (!bitrates_.allows(bitrate)) {
    return SendFailure{"not the bitrate of the bus"};
  }
  controller_.try_at(bitrate);
  return std::nullopt;
}

std::optional<SendFailure> Bus::check_queue(Time now) const {
  return queue_.takes_request(now) ? std::nullopt : std::optional(SendFailure{unacknowledged});
}

std::optional<SendFailure> Bus::begin_exchange(const CanFrame& request, bool is_attempt) {
  if (!port_.send(request)) {
    take_back_frames();
    return SendFailure{"the interface takes no more frames"};
  }
  queue_.note_queued();
  state_ = Exchanging{is_attempt};
  return std::nullopt;
}

void Bus::end_answered_exchange() {
  stand_by();
  controller_.note_answer();
  errors_.note_answer();
}

std::optional<SendFailure> Bus::end_unanswered_exchange() {
  stand_by();
  if (!controller_.is_proven() && controller_.have_receive_errors_risen()) {
    return stop_disturbing(BusEvent::receive_errors_rising);
  }
  const bool has_not_left = queue_.holds_request();
  if (has_not_left || controller_.is_guessing()) {
    take_back_frames();
  }
  return has_not_left ? std::optional(SendFailure{unacknowledged}) : std::nullopt;
}

/// The other bitrate may still be tried, if it is ours to choose.
SendFailure Bus::stop_disturbing(BusEvent sign) {
  stand_by();
  errors_.clear_at_rest();
  bitrates_.rule_out(controller_.bitrate());
  const bool has_another = controller_.is_guessing() && bitrates_.allows_any();
  controller_.note_errors();
  take_back_frames();
  if (!has_another) {
    // Nothing more is sent until the link is woken, and that is a fresh start.
    bitrates_.forgive();
    bitrates_.set_outdated(controller_.is_guessing());
  }
  return {.cause = describe(sign), .is_final = !has_another};
}

/// Only a restart empties the controller's queue, and only an interface of ours may be restarted.
void Bus::take_back_frames() {
  if (controller_.settle()) {
    queue_.note_empty();
    errors_.note_restart();
  }
}

void Bus::accept(const CanFrame& frame, Time now) {
  events_.emplace_back(frame);
  if (is_finding_bitrate()) {
    bitrates_.sample().note_frame(frame);
    return;
  }
  // A bus that carries frames has acknowledged ours as well.
  accept(Confirmed{}, now);
  errors_.clear_at_rest();
  hear_traffic(now);
}

void Bus::accept(Confirmed /*confirmed*/, Time now) {
  if (queue_.note_empty() && !std::holds_alternative<Exchanging>(state_)) {
    queue_.note_late_departure(now);
    errors_.clear_at_rest();
    hear_traffic(now);
  }
}

void Bus::accept(BusEvent event, Time now) {
  if (!errors_.accept(event)) {
    return;
  }
  if (is_finding_bitrate()) {
    bitrates_.sample().note_error();
    return;
  }
  const auto* exchange = std::get_if<Exchanging>(&state_);
  const bool ends_attempt = errors_.is_bus_off() && exchange != nullptr && exchange->is_attempt;
  if (controller_.is_proven() && !(ends_attempt && errors_.count_bus_off())) {
    // At a bitrate that is right, errors pass.
    throw_if_bus_off();
  } else if (exchange != nullptr) {
    events_.emplace_back(stop_disturbing(event));
  } else {
    accept_error_at_rest(event, now);
  }
}

void Bus::accept_error_at_rest(BusEvent event, Time now) {
  if (controller_.is_guessing()) {
    hear_traffic(now);  // at the other bitrate
    return;
  }
  errors_.note_at_rest(event);
  if (controller_.is_ours()) {
    // At the wrong bitrate, an active controller destroys the frames of others.
    controller_.note_errors();
    take_back_frames();
  }
}

void Bus::hear_traffic(Time now) {
  if (auto* watching = std::get_if<Watching>(&state_); watching != nullptr && !watching->deaf) {
    port_.set_filter(Filter::nothing);
    *watching = {.until = now + deaf_time, .deaf = true};
    bitrates_.set_outdated(controller_.is_guessing());
    events_.emplace_back(BusActive{});
  }
}

}  // namespace obd::can
