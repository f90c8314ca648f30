#include "app/fleet/session.hpp"

#include <spdlog/spdlog.h>

#include "app/fleet/topics.hpp"
#include "app/records/json_line.hpp"

namespace app::fleet {

Session::Session(Outbox& outbox, Reporter& reporter, Publish publish)
    : outbox_(outbox), reporter_(reporter), publish_(std::move(publish)) {
  outbox_.rewind();
}

void Session::send(const Standing& standing, Instant now) {
  if (idle()) {
    last_answer_ = now;
  } else if (now - last_answer_ > answer_timeout) {
    throw ConnectionError(ConnectionError::Kind::unreachable, "it has stopped acknowledging");
  }
  if (idle() && !held_.empty() && now >= retry_held_at_) {
    held_.clear();
    outbox_.rewind();
  }
  send_notices(standing.notices);
  if (room() > 0) {
    send_parcels(standing, now);
  }
  if (room() > 0 && !presence_sent_) {
    restore_presence(standing);
  }
}

void Session::send_parcels(const Standing& standing, Instant now) {
  const std::string own_status = status_topic(standing.vehicle);
  outbox_.report_losses(
      [&](const Losses& losses) {
        return Message{
            .kind = MessageKind::loss_report,
            .topic = own_status,
            .payload = to_json(reporter_.status(StatusState::degraded, losses.describe()))};
      },
      now);
  for (Parcel& parcel : outbox_.take(room(), held_)) {
    Message& message = parcel.message;
    // No will of this connection would ever replace the retained status of another vehicle.
    message.retained = message.retained && message.topic == own_status;
    presence_sent_ = presence_sent_ || message.retained;
    const PacketId packet = publish_(message);
    in_flight_[packet] = {.topic = message.topic, .parcel = parcel};
  }
}

void Session::send_notices(const Notices& notices) {
  for (const auto& [topic, payload] : notices) {
    const auto posted = posted_.find(topic);
    if (room() > 0 && (posted == posted_.end() || posted->second != payload)) {
      send_unspooled({.topic = topic, .payload = payload, .retained = true});
      posted_[topic] = payload;
    }
  }
  for (auto posted = posted_.begin(); posted != posted_.end() && room() > 0;) {
    if (notices.contains(posted->first)) {
      ++posted;
      continue;
    }
    // An empty payload makes the broker forget the topic, and Home Assistant the entity.
    send_unspooled({.topic = posted->first, .retained = true});
    posted = posted_.erase(posted);
  }
}

/// The will of an earlier connection may have replaced the retained status. The copy has a new id,
/// or subscribers would drop it as a repeat.
void Session::restore_presence(const Standing& standing) {
  if (standing.presence) {
    const Record status = reporter_.status(standing.presence->state, standing.presence->detail);
    send_unspooled(
        {.topic = status_topic(standing.vehicle), .payload = to_json(status), .retained = true});
    presence_sent_ = true;
  }
}

void Session::send_unspooled(const Message& message) {
  const PacketId packet = publish_(message);
  in_flight_[packet] = {.topic = message.topic};
}

void Session::receive(const std::vector<Receipt>& receipts, Instant now) {
  std::vector<Parcel> acknowledged;
  for (const Receipt& receipt : receipts) {
    auto entry = in_flight_.extract(receipt.packet);
    if (entry.empty()) {
      continue;
    }
    last_answer_ = now;
    Sent& sent = entry.mapped();
    if (receipt.verdict != Receipt::Verdict::accepted && complained_of_.insert(sent.topic).second) {
      spdlog::error("the broker refused a message on {}: {}", sent.topic, receipt.reason);
    }
    if (!sent.parcel) {
      continue;
    }
    switch (receipt.verdict) {
      case Receipt::Verdict::accepted:
        acknowledged.push_back(std::move(*sent.parcel));
        break;
      case Receipt::Verdict::refused:
        hold_back(sent.topic, now);
        break;
      case Receipt::Verdict::rejected:
        outbox_.discard(*sent.parcel);
        break;
    }
  }
  if (!acknowledged.empty()) {
    outbox_.acknowledge(acknowledged);
  }
}

void Session::hold_back(const std::string& topic, Instant now) {
  if (held_.empty()) {
    retry_held_at_ = now + held_backoff_.next();
  }
  held_.insert(topic);
}

}  // namespace app::fleet
