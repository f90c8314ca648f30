#include "obd/can/driver.hpp"

#include <utility>

namespace obd::can {
namespace {

using namespace std::chrono_literals;

/// After one frame a watching port ignores the bus for this long, so that a busy bus costs no CPU.
constexpr Time deaf_time = 2s;
/// Many controllers hear nothing at all of traffic at another bitrate.
constexpr Time watch_per_bitrate = 10s;
/// One may be a loose wire. More are another car, at another bitrate.
constexpr unsigned bus_offs_until_doubt = 3;

/// A car repeats its own messages every second or faster.
constexpr Time listening_time = 2s;

constexpr auto unacknowledged = "no node acknowledges our frames";

std::uint32_t bitrate_of(Protocol protocol) {
  return obd_bitrates.at(protocol >= Protocol::can_11bit_250k ? 1 : 0);
}

std::string_view sign_of(BusEvent event) {
  return event == BusEvent::send_errors_rising
             ? "there are errors on the bus, or no node is awake to acknowledge"
             : "there are errors on the bus";
}

}  // namespace

template <typename Action>
void Driver::guarded(Action action) {
  try {
    action();
  } catch (const Error& error) {
    close();
    reports_.emplace_back(Lost{.error = {error.what(), error.needs_user()}});
  }
}

void Driver::open(Time now) {
  guarded([&] {
    if (!std::holds_alternative<Closed>(state_)) {
      report_opened(now);
      return;
    }
    state_ = Idle{};
    controller_.open();
    find_bitrate(std::nullopt, now);
  });
}

void Driver::send(const Request& request, Time now) {
  guarded([&] {
    if (is_bus_off_) {
      throw Error(port_.name() + " went bus-off; check the wiring and the bitrate", false);
    }
    if (must_listen_again_) {
      find_bitrate(request, now);
    } else {
      ask(request, now);
    }
  });
}

void Driver::read_voltage(Time /*now*/) {
  reports_.emplace_back(Measured{});
}

void Driver::stop_traffic(Time now) {
  guarded([&] {
    watch(now);
    reports_.emplace_back(Measured{});
  });
}

void Driver::close() {
  if (!std::holds_alternative<Closed>(state_)) {
    controller_.close();
  }
  state_ = Closed{};
  unconfirmed_ = false;
  is_bus_off_ = false;
  errors_at_rest_.reset();
  hears_makers_ids_since_.reset();
  reports_.clear();
}

std::optional<Report> Driver::poll(Time now) {
  guarded([&] {
    while (!std::holds_alternative<Closed>(state_) && reports_.empty()) {
      const std::optional<Input> input = port_.receive();
      if (!input) {
        expire(now);
        return;
      }
      std::visit([&](const auto& what) { accept(what, now); }, *input);
    }
  });
  if (reports_.empty()) {
    return std::nullopt;
  }
  Report report = std::move(reports_.front());
  reports_.pop_front();
  return report;
}

Time Driver::deadline() const {
  if (!reports_.empty()) {
    return Time::zero();
  }
  if (const auto* asking = std::get_if<Asking>(&state_)) {
    return asking->collector.deadline();
  }
  if (const auto* finding = std::get_if<FindingBitrate>(&state_)) {
    return finding->until;
  }
  if (const auto* holding = std::get_if<Holding>(&state_)) {
    return holding->until;
  }
  const auto* watching = std::get_if<Watching>(&state_);
  return watching != nullptr ? watching->until : never;
}

void Driver::find_bitrate(std::optional<Request> held, Time now) {
  must_listen_again_ = false;
  bitrates_.start_listening();
  listen_further(std::move(held), now);
}

void Driver::listen_further(std::optional<Request> held, Time now) {
  const auto next = controller_.is_guessing() ? bitrates_.listening() : std::nullopt;
  if (next && controller_.listen_at(next->bitrate)) {
    state_ = FindingBitrate{now + next->duration, std::move(held)};
  } else if (held) {
    ask(*held, now);
  } else {
    report_opened(now);
  }
}

void Driver::report_opened(Time now) {
  listen_to_ecus(now);
  state_ = Idle{};
  Opened opened{.adapter = "SocketCAN " + port_.name(),
                .hears_traffic = controller_.can_listen() || !controller_.is_guessing()};
  for (const Protocol protocol : {Protocol::can_11bit_500k, Protocol::can_29bit_500k,
                                  Protocol::can_11bit_250k, Protocol::can_29bit_250k}) {
    if (bitrate_of(protocol) == controller_.bitrate() || controller_.is_guessing()) {
      opened.protocols.push_back(protocol);
    }
  }
  reports_.emplace_back(std::move(opened));
}

void Driver::watch(Time now) {
  const bool alternates =
      controller_.is_guessing() && controller_.can_listen() && !settings_.bitrate;
  port_.set_filter(Filter::everything);
  hears_makers_ids_since_.reset();
  state_ = Watching{alternates ? now + watch_per_bitrate : never};
}

void Driver::listen_to_ecus(Time now) {
  const bool has_makers_ids = gate().has_makers_ids();
  port_.set_filter(has_makers_ids ? Filter::makers_diagnostic : Filter::diagnostic);
  hears_makers_ids_since_ =
      has_makers_ids ? std::optional(hears_makers_ids_since_.value_or(now)) : std::nullopt;
}

void Driver::ask(const Request& request, Time now) {
  if (request.has_makers_address()) {
    listen_to_ecus(now);
    if (const Time until = hears_makers_ids_since_.value_or(now) + listening_time;
        now < until && gate().has_makers_ids()) {
      state_ = Holding{until, request};
      return;
    }
    if (const CanId id = request.physical->request; gate().is_taken(id)) {
      fail({.error = "the car itself sends on " + to_string(id) + ", so obdmon does not"}, now);
      return;
    }
  }
  transmit(request, now);
}

void Driver::transmit(const Request& request, Time now) {
  if (request.attempt && !prepare(request.attempt->protocol.value_or(protocol_), now)) {
    return;
  }
  if (unconfirmed_ || now < quiet_until_) {
    fail({.error = unacknowledged}, now);
    return;
  }
  const std::optional<EcuAddress>& ecu = request.physical;
  const CanId id = ecu ? ecu->request : functional_id(has_extended_ids(protocol_));
  const CanFrame frame =
      isotp::segment(id, request.payload, 0, ecu ? ecu->ecu_byte() : std::nullopt).front();
  if (!gate().pass(frame)) {
    fail({.error = std::string(denied_by_gate)}, now);
    return;
  }
  if (!port_.send(frame)) {
    take_back_frames();
    fail({.error = "the interface takes no more frames"}, now);
    return;
  }
  unconfirmed_ = true;
  state_ = Asking{Collector(request, id.extended, now), request.attempt.has_value()};
}

/// False if the attempt must not be made, and has been reported as failed.
bool Driver::prepare(Protocol protocol, Time now) {
  protocol_ = protocol;
  if (errors_at_rest_) {
    stop_disturbing(*errors_at_rest_, now);
    return false;
  }
  if (controller_.is_guessing()) {
    if (!bitrates_.allows_any()) {
      fail({.disturbed = true, .error = "the traffic on the bus fits neither bitrate of OBD"}, now);
      return false;
    }
    if (!bitrates_.allows(bitrate_of(protocol))) {
      fail({.error = "not the bitrate of the bus"}, now);
      return false;
    }
    controller_.try_at(bitrate_of(protocol));
  }
  listen_to_ecus(now);
  return true;
}

void Driver::send_flow_control(const Request& request, CanId sender) {
  const CanId usual =
      settings_.functional_flow_control ? functional_id(sender.extended) : request_id_for(sender);
  const CanFrame frame =
      request.has_makers_address()
          ? isotp::clear_to_send(request.physical->request, request.physical->ecu_byte())
          : isotp::clear_to_send(usual);
  if (!gate().is_taken(frame.id) && gate().pass(frame)) {
    port_.send(frame);
  }
}

void Driver::finish(Time now) {
  Reply reply = std::get<Asking>(state_).collector.finish(now);
  state_ = Idle{};
  if (!reply.messages.empty()) {
    reply.protocol = protocol_;
    controller_.note_answer();
    lacks_acknowledgement_ = false;
    bus_offs_ = 0;
  } else if (!controller_.is_proven() && controller_.have_receive_errors_risen()) {
    stop_disturbing(sign_of(BusEvent::receive_errors_rising), now);
    return;
  } else if (unconfirmed_ || controller_.is_guessing()) {
    reply.error = unconfirmed_ ? unacknowledged : "";
    take_back_frames();
  }
  reports_.emplace_back(std::move(reply));
}

void Driver::fail(Reply reply, Time now) {
  state_ = Idle{};
  reply.on_bus_by = now;
  reports_.emplace_back(std::move(reply));
}

/// The other bitrate may still be tried, if it is ours to choose.
void Driver::stop_disturbing(std::string_view sign, Time now) {
  errors_at_rest_.reset();
  bitrates_.rule_out(controller_.bitrate());
  const bool has_another = controller_.is_guessing() && bitrates_.allows_any();
  controller_.note_errors();
  take_back_frames();
  if (!has_another) {
    // Nothing more is sent until the link is woken, and that is a fresh start.
    bitrates_.forgive();
    must_listen_again_ = controller_.is_guessing();
  }
  fail({.disturbed = !has_another, .error = std::string(sign)}, now);
}

/// Only a restart empties the controller's queue, and only an interface of ours may be restarted.
void Driver::take_back_frames() {
  if (controller_.settle()) {
    unconfirmed_ = false;
    is_bus_off_ = false;
  }
}

void Driver::accept(const CanFrame& frame, Time now) {
  gate().note_heard(frame.id);
  if (std::holds_alternative<FindingBitrate>(state_)) {
    bitrates_.sample().note_frame(frame);
    return;
  }
  // A bus that carries frames has acknowledged ours as well.
  accept(Confirmed{}, now);
  errors_at_rest_.reset();
  if (auto* asking = std::get_if<Asking>(&state_)) {
    if (asking->collector.accept(frame, now)) {
      send_flow_control(asking->collector.request(), frame.id);
    }
    if (asking->collector.complete()) {
      finish(now);
    }
  } else {
    hear_traffic(now);
  }
}

void Driver::accept(Confirmed /*confirmed*/, Time now) {
  if (std::exchange(unconfirmed_, false) && !std::holds_alternative<Asking>(state_)) {
    quiet_until_ = now + 1s;
    errors_at_rest_.reset();
    hear_traffic(now);
  }
}

void Driver::accept(BusEvent event, Time now) {
  lacks_acknowledgement_ = lacks_acknowledgement_ || event == BusEvent::unacknowledged;
  if (event == BusEvent::unacknowledged ||
      (event == BusEvent::send_errors_rising && lacks_acknowledgement_)) {
    return;
  }
  const auto* asking = std::get_if<Asking>(&state_);
  const bool in_attempt = asking != nullptr && asking->is_attempt;
  is_bus_off_ = is_bus_off_ || event == BusEvent::off;
  if (std::holds_alternative<FindingBitrate>(state_)) {
    bitrates_.sample().note_error();
  } else if (controller_.is_proven() &&
             (!is_bus_off_ || !in_attempt || ++bus_offs_ < bus_offs_until_doubt)) {
    if (is_bus_off_) {
      throw Error(port_.name() + " went bus-off; check the wiring and the bitrate", false);
    }
  } else if (asking != nullptr) {
    stop_disturbing(sign_of(event), now);
  } else if (controller_.is_guessing()) {
    hear_traffic(now);  // at the other bitrate
  } else if (controller_.is_ours()) {
    // At the wrong bitrate, an active controller destroys the frames of others.
    errors_at_rest_ = sign_of(event);
    controller_.note_errors();
    take_back_frames();
  } else {
    errors_at_rest_ = sign_of(event);
  }
}

void Driver::hear_traffic(Time now) {
  if (auto* watching = std::get_if<Watching>(&state_); watching != nullptr && !watching->deaf) {
    port_.set_filter(Filter::nothing);
    *watching = {.until = now + deaf_time, .deaf = true};
    must_listen_again_ = controller_.is_guessing();
    reports_.emplace_back(TrafficHeard{});
  }
}

void Driver::expire(Time now) {
  if (now < deadline()) {
    return;
  }
  if (auto* finding = std::get_if<FindingBitrate>(&state_)) {
    bitrates_.finish_listening();
    listen_further(std::move(finding->held), now);
  } else if (const auto* holding = std::get_if<Holding>(&state_)) {
    ask(Request(holding->held), now);
  } else if (const auto* watching = std::get_if<Watching>(&state_)) {
    if (!watching->deaf) {
      controller_.listen_at(obd_bitrates.at(controller_.bitrate() == obd_bitrates[0] ? 1 : 0));
    }
    watch(now);
  } else {
    finish(now);
  }
}

}  // namespace obd::can
