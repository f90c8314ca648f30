#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "app/state/spool/outbox.hpp"
#include "core/base/descriptor.hpp"
#include "core/base/time.hpp"

namespace app::fleet {

using state::Losses;
using state::Message;
using state::MessageKind;
using state::Outbox;
using state::PendingMessage;
using state::Topics;

/// How long a stop waits for the servers. What is left stays in the spools.
constexpr std::chrono::seconds server_stop_timeout{5};

/// The thread that empties an outbox into a server. It holds a share of this object, so that a stop
/// need not wait for a name lookup that hangs.
class Sender : public std::enable_shared_from_this<Sender> {
 public:
  virtual ~Sender() = default;

  /// Call after adding to the outbox. The first call starts the thread.
  void notify();
  /// From now on it sends what it can, and then ends.
  void begin_draining();
  /// Waits for that. While `may_wait`, it goes on as long as the server makes progress.
  void finish(const std::function<bool()>& may_wait);

  /// Whether the server has answered the latest try.
  bool connected() const { return connected_; }

 protected:
  using Clock = std::chrono::steady_clock;
  enum class Phase { running, draining, stopping };

  explicit Sender(std::shared_ptr<Outbox> outbox);

  Outbox& outbox() { return *outbox_; }
  Phase phase() const { return phase_; }
  void enter(Phase phase);
  void set_connected(bool connected) { connected_ = connected; }
  /// Only a stop cuts it short.
  void pause(base::Time length);
  /// Readable from a notify() or a change of phase until clear_wake().
  int wake_descriptor() const { return wake_event_.get(); }
  void clear_wake();

 private:
  virtual void run() = 0;
  bool ends_by(Clock::time_point deadline);

  const std::shared_ptr<Outbox> outbox_;
  const base::Descriptor wake_event_;
  std::atomic<bool> connected_ = false;
  std::atomic<Phase> phase_ = Phase::running;
  Clock::time_point draining_since_;
  std::uint64_t acknowledged_before_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::thread thread_;
  bool ended_ = false;
};

/// Between half the delay and all of it, so that a fleet does not return to its server in step.
base::Time jittered(base::Time delay);

}  // namespace app::fleet
