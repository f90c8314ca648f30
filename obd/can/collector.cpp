#include "obd/can/collector.hpp"

#include <algorithm>
#include <utility>

namespace obd::can {
namespace {

using namespace std::chrono_literals;

/// P2* of ISO 15765-4: the wait after "answer pending".
constexpr Time pending_time = 5s;
/// Twice P2, the time within which all ECUs should answer.
constexpr Time straggler_time = 100ms;
/// An ECU that keeps promising an answer must not hold the link for ever.
constexpr Time longest_exchange = 15s;
/// Eight ECUs may answer, a few times each. More is a flood, and is dropped.
constexpr std::size_t max_messages = 64;

}  // namespace

Collector::Collector(Request request, bool extended_ids, Time sent)
    : request_(std::move(request)), extended_ids_(extended_ids), sent_(sent) {}

bool Collector::accept(const CanFrame& frame, Time now) {
  const bool is_expected = request_.has_makers_address()
                               ? request_.physical->may_answer_on(frame.id)
                               : is_reply(frame.id);
  if (!is_expected || frame.id.extended != extended_ids_) {
    return false;
  }
  const isotp::AddressByte address =
      request_.physical ? request_.physical->tester_byte() : std::nullopt;
  Sender& sender =
      senders_.try_emplace(frame.id, Sender{isotp::Reassembler(address)}).first->second;
  using Progress = isotp::Reassembler::Progress;
  switch (sender.reassembler.accept(frame)) {
    case Progress::started:
      // What answers another tester is that tester's to steer.
      if (!answers(request_.payload, frame.bytes().subspan(address ? 3 : 2))) {
        sender.reassembler.reset();
        return false;
      }
      sender.busy_until = now + request_.timeout;
      return true;
    case Progress::continued:
      sender.busy_until = now + request_.timeout;
      break;
    case Progress::complete:
      accept_message({frame.id.value}, sender, now);
      break;
    case Progress::broken:
      note_broken_off(frame.id);
      break;
    case Progress::ignored:
      break;
  }
  return false;
}

void Collector::accept_message(Ecu ecu, Sender& sender, Time now) {
  const Bytes& message = sender.reassembler.message();
  const auto same = [&](const Message& earlier) {
    return earlier.ecu == ecu && earlier.bytes == message;
  };
  const bool is_repeat = std::ranges::any_of(reply_.messages, same);
  if (is_pending(request_.payload, message)) {
    sender.busy_until = now + pending_time;
  } else if (answers(request_.payload, message) || refusal(request_.payload, message)) {
    if (is_repeat) {
      return;
    }
    sender.busy_until = {};
    frames_answered_ += isotp::frames_needed(message.size());
    last_answer_ = now;
  }
  // Repeats of "answer pending" must not take the room of the answer.
  if (!is_repeat && reply_.messages.size() < max_messages) {
    reply_.messages.push_back({ecu, message});
  }
}

bool Collector::complete() const {
  const auto busy = [](const auto& entry) {
    return entry.second.busy_until != Time::zero();
  };
  // A maker's read has one answer, whatever its length.
  const std::size_t expected = request_.is_makers_own && request_.physical ? 1 : request_.frames;
  return expected > 0 && frames_answered_ >= expected && std::ranges::none_of(senders_, busy);
}

Time Collector::deadline() const {
  Time deadline = sent_ + request_.timeout;
  if (frames_answered_ > 0 && !request_.fixed_timeout) {
    deadline = std::min(deadline, last_answer_ + straggler_time);
  }
  for (const auto& [id, sender] : senders_) {
    deadline = std::max(deadline, sender.busy_until);
  }
  return std::min(deadline, sent_ + longest_exchange);
}

void Collector::note_broken_off(CanId sender) {
  if (std::ranges::count(reply_.broken_off, Ecu{sender.value}) == 0) {
    reply_.broken_off.push_back({sender.value});
  }
}

Reply Collector::finish(Time now) {
  for (const auto& [id, sender] : senders_) {
    if (sender.reassembler.under_way()) {
      note_broken_off(id);
    }
  }
  reply_.on_bus_by = frames_answered_ > 0 ? last_answer_ : now;
  reply_.latency = reply_.on_bus_by - sent_;
  return std::move(reply_);
}

}  // namespace obd::can
