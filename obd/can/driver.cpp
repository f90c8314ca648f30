#include "obd/can/driver.hpp"

#include <utility>

namespace obd::can {
namespace {

using namespace std::chrono_literals;

/// A car repeats its own messages every second or faster.
constexpr Time listening_time = 2s;

std::uint32_t bitrate_of(Protocol protocol) {
  return obd_bitrates.at(protocol >= Protocol::can_11bit_250k ? 1 : 0);
}

CanFrame frame_for(const Request& request, Protocol protocol) {
  const std::optional<EcuAddress>& ecu = request.physical;
  const CanId id = ecu ? ecu->request : functional_id(has_extended_ids(protocol));
  return isotp::segment(id, request.payload, 0, ecu ? ecu->ecu_byte() : std::nullopt).front();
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
    if (bus_.is_open()) {
      bus_.stand_by();
    } else {
      bus_.open(now);
    }
    await_bitrate(std::nullopt, now);
  });
}

void Driver::send(const Request& request, Time now) {
  guarded([&] {
    bus_.throw_if_bus_off();
    if (bus_.is_bitrate_outdated()) {
      bus_.find_bitrate(now);
      await_bitrate(request, now);
    } else {
      bus_.stand_by();
      ask(request, now);
    }
  });
}

void Driver::read_voltage(Time /*now*/) {
  reports_.emplace_back(Measured{});
}

void Driver::stop_traffic(Time now) {
  guarded([&] {
    bus_.watch(now);
    state_ = Idle{};
    hears_makers_ids_since_.reset();
    reports_.emplace_back(Measured{});
  });
}

void Driver::close() {
  bus_.close();
  state_ = Idle{};
  hears_makers_ids_since_.reset();
  reports_.clear();
}

std::optional<Report> Driver::poll(Time now) {
  guarded([&] {
    while (reports_.empty()) {
      const std::optional<Bus::Event> event = bus_.poll(now);
      if (!event) {
        expire(now);
        return;
      }
      std::visit([&](const auto& what) { accept(what, now); }, *event);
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
  const auto* holding = std::get_if<Holding>(&state_);
  return holding != nullptr ? holding->until : bus_.deadline();
}

void Driver::expire(Time now) {
  if (auto* awaiting = std::get_if<AwaitingBitrate>(&state_)) {
    await_bitrate(std::move(awaiting->held), now);
  } else if (const auto* holding = std::get_if<Holding>(&state_)) {
    if (now >= holding->until) {
      ask(Request(holding->held), now);
    }
  } else if (std::holds_alternative<Asking>(state_) && now >= deadline()) {
    finish(now);
  }
}

void Driver::await_bitrate(std::optional<Request> held, Time now) {
  if (bus_.is_finding_bitrate()) {
    state_ = AwaitingBitrate{std::move(held)};
  } else if (held) {
    ask(*held, now);
  } else {
    report_opened(now);
  }
}

void Driver::report_opened(Time now) {
  listen_to_ecus(now);
  state_ = Idle{};
  Opened opened{.adapter = "SocketCAN " + bus_.name(), .hears_traffic = bus_.hears_traffic()};
  for (const Protocol protocol : {Protocol::can_11bit_500k, Protocol::can_29bit_500k,
                                  Protocol::can_11bit_250k, Protocol::can_29bit_250k}) {
    if (bus_.can_run_at(bitrate_of(protocol))) {
      opened.protocols.push_back(protocol);
    }
  }
  reports_.emplace_back(std::move(opened));
}

void Driver::listen_to_ecus(Time now) {
  const bool has_makers_ids = gate().has_makers_ids();
  bus_.set_filter(has_makers_ids ? Filter::makers_diagnostic : Filter::diagnostic);
  hears_makers_ids_since_ =
      has_makers_ids ? std::optional(hears_makers_ids_since_.value_or(now)) : std::nullopt;
}

void Driver::ask(const Request& request, Time now) {
  if (request.has_makers_address()) {
    listen_to_ecus(now);
    if (hears_makers_ids_since_ && now < *hears_makers_ids_since_ + listening_time) {
      state_ = Holding{*hears_makers_ids_since_ + listening_time, request};
      return;
    }
  }
  if (const std::optional<SendFailure> failure = transmit(request, now)) {
    accept(*failure, now);
  }
}

std::optional<SendFailure> Driver::transmit(const Request& request, Time now) {
  if (request.has_makers_address() && gate().is_taken(request.physical->request)) {
    return SendFailure{"the car itself sends on " + to_string(request.physical->request) +
                       ", so obdmon does not"};
  }
  if (request.attempt) {
    protocol_ = request.attempt->protocol.value_or(protocol_);
    if (auto failure = bus_.prepare_attempt(bitrate_of(protocol_))) {
      return failure;
    }
    listen_to_ecus(now);
  }
  if (auto failure = bus_.check_queue(now)) {
    return failure;
  }
  const CanFrame frame = frame_for(request, protocol_);
  if (!gate().pass(frame)) {
    return SendFailure{std::string(denied_by_gate)};
  }
  if (auto failure = bus_.begin_exchange(frame, request.attempt.has_value())) {
    return failure;
  }
  state_ = Asking{Collector(request, frame.id.extended, now)};
  return std::nullopt;
}

void Driver::send_flow_control(const Request& request, CanId sender) {
  const CanId usual =
      functional_flow_control_ ? functional_id(sender.extended) : request_id_for(sender);
  const CanFrame frame =
      request.has_makers_address()
          ? isotp::clear_to_send(request.physical->request, request.physical->ecu_byte())
          : isotp::clear_to_send(usual);
  if (!gate().is_taken(frame.id) && gate().pass(frame)) {
    bus_.send_flow_control(frame);
  }
}

void Driver::finish(Time now) {
  Reply reply = std::get<Asking>(state_).collector.finish(now);
  state_ = Idle{};
  if (!reply.messages.empty()) {
    reply.protocol = protocol_;
    bus_.end_answered_exchange();
  } else if (const std::optional<SendFailure> failure = bus_.end_unanswered_exchange()) {
    reply.disturbed = failure->is_final;
    reply.error = failure->cause;
  }
  reports_.emplace_back(std::move(reply));
}

void Driver::accept(const CanFrame& frame, Time now) {
  gate().note_heard(frame.id);
  if (auto* asking = std::get_if<Asking>(&state_)) {
    if (asking->collector.accept(frame, now)) {
      send_flow_control(asking->collector.request(), frame.id);
    }
    if (asking->collector.complete()) {
      finish(now);
    }
  }
}

void Driver::accept(BusActive /*active*/, Time /*now*/) {
  reports_.emplace_back(TrafficHeard{});
}

void Driver::accept(const SendFailure& failure, Time now) {
  state_ = Idle{};
  reports_.emplace_back(
      Reply{.on_bus_by = now, .disturbed = failure.is_final, .error = failure.cause});
}

}  // namespace obd::can
