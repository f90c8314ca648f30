#pragma once

#include <chrono>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/outputs/fleet/mqtt/connection.hpp"
#include "app/outputs/fleet/mqtt/home_assistant.hpp"
#include "app/outputs/fleet/status_factory.hpp"

namespace app::fleet {

/// Unacknowledged messages on one connection, and so the most that one outage repeats.
constexpr std::size_t send_window = 16;
/// A broker that answers nothing for this long is given a new connection.
constexpr std::chrono::seconds answer_timeout{60};

/// What the broker should hold about the vehicle right now, whatever was said before.
struct RetainedState {
  std::string vehicle;
  /// The latest status of the vehicle as a whole.
  std::optional<Status> presence;
  RetainedPayloads payloads;
};

/// Decides what to send to the broker, and what each answer means. It has no socket or clock.
///
/// Mosquitto hangs up on a client whose message it has refused. So refusals are remembered from one
/// connection to the next, and the first message on a topic travels alone, or the hang-up could
/// overtake the answer.
class Session {
 public:
  using Instant = std::chrono::steady_clock::time_point;
  using Publish = std::function<PacketId(const Message&)>;

  Session(Outbox& outbox, StatusFactory& statuses) : outbox_(outbox), statuses_(statuses) {}

  /// Starts on a new connection, from the oldest message that was never acknowledged.
  void connect(Publish publish);
  /// Sends what may be sent. Throws ConnectionError if the broker has gone quiet.
  void send(const RetainedState& retained, Instant now);
  void receive(const std::vector<Receipt>& receipts, Instant now);

  /// After send(): nothing more can be sent, and nothing awaits an answer.
  bool idle() const { return link_.in_flight.empty(); }
  /// Over all connections, refusals included.
  std::uint64_t answers() const { return answers_; }

 private:
  struct Sent {
    std::string topic;
    /// Unset for what does not come from the outbox.
    std::optional<PendingMessage> pending;
  };

  /// What ends with a connection.
  struct Link {
    Publish publish;
    /// Taken from the outbox, and waiting for their turn.
    std::deque<PendingMessage> ready;
    std::map<PacketId, Sent> in_flight;
    Topics proven;
    bool presence_sent = false;
  };

  bool may_send() const;
  void send_in_order(const RetainedState& retained);
  void send_pending(const std::string& own_status);
  void restore_presence(const Status& presence, const std::string& own_status);
  void send_payloads(const RetainedPayloads& payloads);
  void transmit(const Message& message, std::optional<PendingMessage> pending = std::nullopt);
  void handle_refusal(const Sent& sent, const Receipt& receipt, Instant now);
  void release_held();

  Outbox& outbox_;
  StatusFactory& statuses_;
  Link link_;
  std::uint64_t answers_ = 0;
  Instant last_answer_;
  /// An empty payload stands for one that the broker may no longer hold.
  RetainedPayloads posted_;

  /// Topics that the broker refuses. Their messages wait, in order, while others pass.
  Topics held_;
  /// RetainedPayloads have many topics, so one refusal holds them all.
  bool payloads_held_ = false;
  Instant release_at_;
  unsigned holds_ = 0;
  Topics complained_of_;
};

}  // namespace app::fleet
