#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "app/outputs/fleet/mqtt/session.hpp"
#include "app/outputs/fleet/sender.hpp"

namespace app::fleet {

/// Keeps a connection to the broker, and empties the outbox into it.
class Uplink final : public Sender {
 public:
  Uplink(Broker broker, std::string device_id, std::shared_ptr<Outbox> messages,
         std::shared_ptr<StatusFactory> statuses);

  /// Takes the place of notify().
  void update(std::shared_ptr<const RetainedState> retained);

 private:
  void run() override;
  void run_session_in_either_version();
  void run_session(MqttVersion version);
  /// False if a stop came first.
  bool await_login(Connection& connection);
  std::vector<Receipt> exchange(Connection& connection);
  /// Returns the pause before the next attempt.
  Time note_failure(const ConnectionError& error);
  std::shared_ptr<const RetainedState> retained();

  const Broker broker_;
  const std::string device_id_;
  const std::shared_ptr<StatusFactory> statuses_;

  std::mutex retained_mutex_;
  std::shared_ptr<const RetainedState> retained_;

  // The thread's own.
  Session session_;
  unsigned outages_ = 0;
  unsigned refusals_ = 0;
  std::string last_failure_;
};

}  // namespace app::fleet
