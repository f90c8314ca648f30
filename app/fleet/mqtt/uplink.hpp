#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "app/fleet/mqtt/session.hpp"
#include "core/base/descriptor.hpp"

namespace app::fleet {

/// How long a stop waits for the broker. What is left stays in the spool.
constexpr std::chrono::seconds broker_stop_timeout{5};

/// The thread that keeps a connection to the broker and empties the outbox into it. It holds a
/// share of this object, so that a stop need not wait for a name lookup that hangs.
class Uplink : public std::enable_shared_from_this<Uplink> {
 public:
  Uplink(Broker broker, std::string device_id, std::shared_ptr<Outbox> outbox,
         std::shared_ptr<StatusFactory> statuses);

  /// Call after adding to the outbox. The first call starts the thread.
  void update(std::shared_ptr<const RetainedState> retained);

  /// Sends what it can and stops. While `may_wait`, it goes on as long as the broker makes
  /// progress.
  void finish(const std::function<bool()>& may_wait);

  bool connected() const { return connected_; }

 private:
  enum class Phase { running, draining, stopping };

  void run();
  void run_session_in_either_version();
  void run_session(MqttVersion version);
  /// False if a stop came first.
  bool await_login(Connection& connection);
  std::vector<Receipt> exchange(Connection& connection);
  /// Returns the pause before the next attempt.
  Time note_failure(const ConnectionError& error);
  std::shared_ptr<const RetainedState> retained();
  void enter(Phase phase);
  bool ends_within(std::chrono::milliseconds timeout);
  void wake();

  const Broker broker_;
  const std::string device_id_;
  const std::shared_ptr<Outbox> outbox_;
  const std::shared_ptr<StatusFactory> statuses_;
  const base::Descriptor wake_event_;
  std::atomic<bool> connected_ = false;
  std::atomic<Phase> phase_ = Phase::running;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::shared_ptr<const RetainedState> retained_;
  std::thread thread_;
  bool ended_ = false;

  // The thread's own.
  Session session_;
  unsigned outages_ = 0;
  unsigned refusals_ = 0;
  std::string last_failure_;
};

}  // namespace app::fleet
