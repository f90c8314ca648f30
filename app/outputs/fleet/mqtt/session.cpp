#include "app/outputs/fleet/mqtt/session.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include <spdlog/spdlog.h>

#include "app/outputs/fleet/mqtt/topics.hpp"
#include "app/records/lines.hpp"
#include "core/base/backoff.hpp"

namespace app::fleet {

/// How long refused topics wait before they are tried again.
constexpr base::Backoff hold_backoff{std::chrono::seconds(5), std::chrono::minutes(10)};

void Session::connect(Publish publish) {
  link_ = {.publish = std::move(publish)};
  outbox_.rewind();
  for (auto& [topic, payload] : posted_) {
    payload.clear();
  }
}

void Session::send(const RetainedState& retained, Instant now) {
  if (idle()) {
    last_answer_ = now;
  } else if (now - last_answer_ > answer_timeout) {
    throw ConnectionError(ConnectionError::Kind::unreachable, "it has stopped acknowledging");
  }
  send_in_order(retained);
  // Trying a refused topic may cost the connection, so all else goes first.
  if (idle() && !held_.empty() && now >= release_at_) {
    release_held();
    send_in_order(retained);
  }
}

bool Session::may_send() const {
  const auto is_proven = [&](const auto& entry) {
    return link_.proven.contains(entry.second.topic);
  };
  return link_.in_flight.size() < send_window && std::ranges::all_of(link_.in_flight, is_proven);
}

void Session::send_in_order(const RetainedState& retained) {
  const std::string own_status = vehicle_topic(retained.vehicle, "status");
  send_pending(own_status);
  if (may_send() && retained.presence && !link_.presence_sent && !held_.contains(own_status)) {
    restore_presence(*retained.presence, own_status);
  }
  if (!payloads_held_) {
    send_payloads(retained.payloads);
  }
}

void Session::send_pending(const std::string& own_status) {
  const auto report = [&](const Losses& losses) {
    return Message{.kind = MessageKind::loss_report,
                   .topic = own_status,
                   .payload = to_json(statuses_.degraded(losses.describe("the broker")))};
  };
  while (may_send()) {
    if (link_.ready.empty()) {
      outbox_.report_losses(report);
      std::ranges::move(outbox_.take(send_window - link_.in_flight.size(), held_),
                        std::back_inserter(link_.ready));
    }
    if (link_.ready.empty()) {
      return;
    }
    PendingMessage& pending = link_.ready.front();
    // No will of this connection would ever replace the retained status of another vehicle.
    pending.message.retained = pending.message.retained && pending.message.topic == own_status;
    link_.presence_sent = link_.presence_sent || pending.message.retained;
    transmit(pending.message, pending);
    link_.ready.pop_front();
  }
}

/// The will of an earlier connection may have replaced the retained status. The copy has a new id,
/// or subscribers would drop it as a repeat.
void Session::restore_presence(const Status& presence, const std::string& own_status) {
  transmit({.kind = MessageKind::status,
            .topic = own_status,
            .payload = to_json(statuses_.status(presence.state, presence.detail)),
            .retained = true});
  link_.presence_sent = true;
}

void Session::send_payloads(const RetainedPayloads& payloads) {
  for (const auto& [topic, payload] : payloads) {
    if (may_send() && std::exchange(posted_[topic], payload) != payload) {
      transmit({.topic = topic, .payload = payload, .retained = true});
    }
  }
  for (auto posted = posted_.begin(); posted != posted_.end() && may_send();) {
    if (payloads.contains(posted->first)) {
      ++posted;
      continue;
    }
    // An empty payload makes the broker forget the topic, and Home Assistant the entity.
    transmit({.topic = posted->first, .retained = true});
    posted = posted_.erase(posted);
  }
}

void Session::transmit(const Message& message, std::optional<PendingMessage> pending) {
  const PacketId packet = link_.publish(message);
  link_.in_flight[packet] = {.topic = message.topic, .pending = std::move(pending)};
}

void Session::receive(const std::vector<Receipt>& receipts, Instant now) {
  std::vector<PendingMessage> acknowledged;
  for (const Receipt& receipt : receipts) {
    auto entry = link_.in_flight.extract(receipt.packet);
    if (entry.empty()) {
      continue;
    }
    ++answers_;
    last_answer_ = now;
    Sent& sent = entry.mapped();
    if (receipt.result != Receipt::Result::accepted) {
      handle_refusal(sent, receipt, now);
      continue;
    }
    link_.proven.insert(sent.topic);
    if (sent.pending) {
      acknowledged.push_back(std::move(*sent.pending));
    }
  }
  if (!acknowledged.empty()) {
    outbox_.acknowledge(acknowledged);
  }
}

void Session::handle_refusal(const Sent& sent, const Receipt& receipt, Instant now) {
  if (complained_of_.insert(sent.topic).second) {
    spdlog::error("the broker refused a message on {}: {}", sent.topic, receipt.reason);
  }
  if (sent.pending && receipt.result == Receipt::Result::rejected) {
    outbox_.discard(*sent.pending);
    return;
  }
  if (held_.empty()) {
    release_at_ = now + hold_backoff.after(holds_++);
  }
  held_.insert(sent.topic);
  link_.proven.erase(sent.topic);
  std::erase_if(link_.ready,
                [&](const PendingMessage& next) { return next.message.topic == sent.topic; });
  if (const auto payload = posted_.find(sent.topic); payload != posted_.end()) {
    payload->second.clear();
    payloads_held_ = true;
  }
}

void Session::release_held() {
  held_.clear();
  payloads_held_ = false;
  outbox_.rewind();
}

}  // namespace app::fleet
