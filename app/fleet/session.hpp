#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/fleet/backoff.hpp"
#include "app/fleet/connection.hpp"
#include "app/fleet/home_assistant.hpp"
#include "app/fleet/outbox.hpp"
#include "app/fleet/reporter.hpp"

namespace app::fleet {

/// Unacknowledged messages on one connection, and so the most that one outage repeats.
constexpr std::size_t send_window = 16;
/// A broker that answers nothing for this long is given a new connection.
constexpr std::chrono::seconds answer_timeout{60};

/// What the broker should hold about the vehicle right now, whatever was said before.
struct Standing {
  std::string vehicle;
  /// The latest status of the vehicle as a whole.
  std::optional<Status> presence;
  Notices notices;
};

/// Decides what to send on one connection, and what each answer means. It has no socket or clock.
class Session {
 public:
  using Instant = Outbox::Instant;
  using Publish = std::function<PacketId(const Message&)>;

  Session(Outbox& outbox, Reporter& reporter, Publish publish);

  /// Sends what the window has room for. Throws ConnectionError if the broker has gone quiet.
  void send(const Standing& standing, Instant now);
  void receive(const std::vector<Receipt>& receipts, Instant now);

  /// After send(): nothing more can be sent, and nothing awaits an answer.
  bool idle() const { return in_flight_.empty(); }

 private:
  struct Sent {
    std::string topic;
    /// Unset for what does not come from the outbox.
    std::optional<Parcel> parcel;
  };

  std::size_t room() const { return send_window - in_flight_.size(); }
  void send_parcels(const Standing& standing, Instant now);
  void send_notices(const Notices& notices);
  void send_unspooled(const Message& message);
  void restore_presence(const Standing& standing);
  void hold_back(const std::string& topic, Instant now);

  Outbox& outbox_;
  Reporter& reporter_;
  Publish publish_;
  std::map<PacketId, Sent> in_flight_;
  Instant last_answer_;
  Notices posted_;
  bool presence_sent_ = false;
  /// Topics that the broker refuses. Their messages wait, in order, while others pass.
  Topics held_;
  Topics complained_of_;
  Instant retry_held_at_;
  Backoff held_backoff_{std::chrono::seconds(5), std::chrono::minutes(10)};
};

}  // namespace app::fleet
