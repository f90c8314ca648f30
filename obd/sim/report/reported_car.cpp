#include "obd/sim/report/reported_car.hpp"

#include "obd/protocol/bus/isotp.hpp"

namespace obd::sim {

ReportedCar::ReportedCar(const Transcript& report) {
  const bool extended = has_extended_ids(protocol_of(report));
  std::map<CanId, isotp::Reassembler> senders;
  std::vector<Reply>* replies = nullptr;
  Time asked{};
  for (const WireEntry& entry : report) {
    const std::optional<CanFrame> frame = frame_of(entry);
    if (!frame || frame->id.extended != extended ||
        senders[frame->id].accept(*frame) != isotp::Reassembler::Progress::complete) {
      continue;
    }
    const Bytes& message = senders[frame->id].message();
    if (is_request(frame->id)) {
      std::optional<Address> to;
      if (is_physical_request(frame->id)) {
        to = reply_id_for(frame->id).value;
      }
      replies = &replies_[{message, to}].add();
      asked = entry.time;
    } else if (replies != nullptr && is_reply(frame->id)) {
      replies->push_back({frame->id.value, entry.time - asked, message});
    }
  }
}

std::vector<Reply> ReportedCar::ask(ByteView request, std::optional<Address> to, Time now) {
  const Bytes bytes(request.begin(), request.end());
  std::vector<Reply> replies;
  if (const auto exact = replies_.find({bytes, to}); exact != replies_.end()) {
    replies = exact->second.next();
  } else if (const auto similar = replies_.lower_bound({bytes, std::nullopt});
             similar != replies_.end() && similar->first.first == bytes) {
    replies = similar->second.last();
  }
  std::erase_if(replies, [&](const Reply& reply) { return to && reply.from != *to; });
  for (Reply& reply : replies) {
    reply.time += now;
  }
  return replies;
}

Protocol protocol_of(const Transcript& report) {
  for (const WireEntry& entry : report) {
    if (const auto frame = frame_of(entry); frame && is_reply(frame->id)) {
      return frame->id.extended ? Protocol::can_29bit_500k : Protocol::can_11bit_500k;
    }
  }
  return Protocol::can_11bit_500k;
}

}  // namespace obd::sim
