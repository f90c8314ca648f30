#include "obd/sim/car/can_bus.hpp"

#include <algorithm>

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

constexpr Time frame_time = 250us;
/// N_Bs of ISO 15765-2. OBD asks for less, but a bench's host may be slow.
constexpr Time flow_control_timeout = 1s;

/// STmin of ISO 15765-2.
Time separation_time(std::uint8_t code) {
  if (code >= 0xF1 && code <= 0xF9) {
    return (code - 0xF0) * 100us;
  }
  return std::min<int>(code, 0x7F) * 1ms;
}

}  // namespace

CanBus::CanBus(const Setup& setup, double drive_speed)
    : car_(setup, drive_speed),
      functional_(functional_id(has_extended_ids(setup.car.protocol))),
      next_traffic_(car_.next_traffic(0s)) {}

bool CanBus::receive(const CanFrame& frame, Time now) {
  if (car_.timeline().has(Fault::no_ack, now)) {
    return false;
  }
  if (has_other_bitrate(now)) {
    car_.count_request(now);
    return false;
  }
  if (const EcuAddress* ecu = car_.makers_ecu(frame.id, frame.data[0])) {
    accept_for_maker(*ecu, frame, now);
    return true;
  }
  const bool functional = frame.id == functional_id(frame.id.extended);
  if (!functional && !is_physical_request(frame.id)) {
    return true;
  }
  const std::optional<isotp::FrameKind> kind = isotp::kind_of(frame);
  // ISO 15765-4 has an ECU ignore a frame that is not padded to eight bytes.
  const bool understood = frame.id.extended == functional_.extended && frame.size == 8;
  if (kind == isotp::FrameKind::flow_control) {
    if (understood) {
      resume(frame, now);
    }
  } else if (understood && (!functional || kind == isotp::FrameKind::single)) {
    accept_request(frame, now);
  } else if (kind != isotp::FrameKind::consecutive) {
    car_.count_request(now);
  }
  return true;
}

std::optional<Time> CanBus::next_event() const {
  if (outbox_.empty()) {
    return next_traffic_;
  }
  return std::min(outbox_.begin()->first, next_traffic_.value_or(Time::max()));
}

std::optional<CanFrame> CanBus::transmit(Time now) {
  if (!outbox_.empty() && outbox_.begin()->first <= now) {
    return outbox_.extract(outbox_.begin()).mapped();
  }
  if (next_traffic_ && *next_traffic_ <= now) {
    next_traffic_ = car_.next_traffic(now);
    return car_.traffic(now);
  }
  return std::nullopt;
}

void CanBus::accept_for_maker(const EcuAddress& ecu, const CanFrame& frame, Time now) {
  const Address address = answering_address(ecu);
  const CanFrame plain = *isotp::without_address(frame, ecu.ecu_byte());
  const auto transfer = transfers_.find(CanId::of(address));
  if (isotp::kind_of(plain) == isotp::FrameKind::flow_control && transfer != transfers_.end()) {
    send_block(transfer->second, plain, now);
  } else if (isotp::Reassembler request;
             request.accept(plain) == isotp::Reassembler::Progress::complete) {
    for (const Reply& reply : car_.ask(request.message(), address, now)) {
      send(reply);
    }
  }
}

void CanBus::accept_request(const CanFrame& frame, Time now) {
  isotp::Reassembler& request = requests_[frame.id];
  const isotp::Reassembler::Progress progress = request.accept(frame);
  std::optional<Address> to;
  if (frame.id != functional_) {
    to = reply_id_for(frame.id).value;
  }
  if (progress == isotp::Reassembler::Progress::complete) {
    for (const Reply& reply : car_.ask(request.message(), to, now)) {
      send(reply);
    }
  } else if (progress == isotp::Reassembler::Progress::started && car_.listens(*to, now)) {
    outbox_.emplace(now + frame_time, isotp::clear_to_send(reply_id_for(frame.id)));
  }
}

void CanBus::send(const Reply& reply) {
  const std::vector<CanFrame> frames = car_.frames_of(reply);
  outbox_.emplace(reply.time, frames.front());
  if (frames.size() > 1) {
    transfers_[frames.front().id] = {.frames = {frames.begin() + 1, frames.end()},
                                     .since = reply.time};
  }
}

void CanBus::resume(const CanFrame& control, Time now) {
  const bool wants_functional = car_.timeline().has(Fault::flow_control_id, now);
  for (auto& [id, transfer] : transfers_) {
    const CanId heard = wants_functional ? functional_ : request_id_for(id);
    if (control.id == heard && transfer.since <= now &&
        now - transfer.since < flow_control_timeout) {
      send_block(transfer, control, now);
    }
  }
}

void CanBus::send_block(Transfer& transfer, const CanFrame& control, Time now) {
  constexpr std::uint8_t clear_to_send = 0x30;
  constexpr std::uint8_t wait = 0x31;
  transfer.since = now;
  if (control.data[0] != clear_to_send) {
    if (control.data[0] != wait) {
      transfer.frames.clear();
    }
    return;
  }
  const std::size_t block = control.data[1] == 0 ? transfer.frames.size() : control.data[1];
  for (std::size_t sent = 0; sent < block && !transfer.frames.empty(); ++sent) {
    transfer.since += std::max(frame_time, separation_time(control.data[2]));
    outbox_.emplace(transfer.since, transfer.frames.front());
    transfer.frames.pop_front();
  }
}

}  // namespace obd::sim
