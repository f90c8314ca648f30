#pragma once

#include <array>
#include <atomic>
#include <limits>
#include <map>
#include <mutex>
#include <span>

#include "app/state/disk_thread.hpp"
#include "app/state/spool/spool.hpp"

namespace app::state {

/// Telemetry is written to the disk in batches of this many, or along with an alert or a status.
/// What the server acknowledges sooner never wears the card.
constexpr int telemetry_batch = 64;
/// A spool up to this size, about 250 alerts, is also held in RAM, so its sender needs no disk.
constexpr std::uint64_t max_mirrored_bytes = std::uint64_t{128} * 1024;

using Topics = std::set<std::string>;

/// Everything that waits for one server, in order. A message comes into RAM, and the disk's thread
/// copies it to the spool. Safe on any thread.
class Outbox : public std::enable_shared_from_this<Outbox> {
 public:
  struct Counters {
    std::atomic<std::uint64_t> waiting;
    std::atomic<std::uint64_t> acknowledged;
    std::atomic<std::uint64_t> lost;
    std::atomic<bool> disk_failing;
  };

  /// Keeps its messages in RAM alone.
  explicit Outbox(std::uint64_t max_bytes) : max_bytes_(max_bytes) {}
  /// Must be held in a shared_ptr. `saver` is the thread that calls save().
  Outbox(std::uint64_t max_bytes, std::filesystem::path file, std::shared_ptr<DiskThread> saver);
  ~Outbox() { remover_->stop(); }

  // For the run. None of these waits for the disk.

  void add(Message message);
  /// The sender gets a message only after both, and a save comes between them: release() lets out
  /// what was added before the last seal().
  void seal();
  void release();
  /// Losses since the last call, to tell the user.
  Losses take_new_losses();
  /// A sentence for each spool that has proved corrupt since the last call.
  std::vector<std::string> take_problems();
  Counters& counters() { return counters_; }

  // For the sender.

  /// Up to `count` messages that this connection has not had, except those on `held` topics. It
  /// waits for the disk only if the spool is too large to be mirrored.
  std::vector<PendingMessage> take(std::size_t count, const Topics& held = {});
  /// Starts over for a new connection.
  void rewind();
  /// Waits a bounded time for the spool, so that a killed run repeats only what was in flight.
  void acknowledge(std::span<const PendingMessage> batch);
  /// Gives up on a message that the server will never take.
  void discard(const PendingMessage& pending);
  /// If the server has not been told of some losses, adds the message that `report` makes of them.
  void report_losses(const std::function<Message(const Losses&)>& report);

  // For the disk's thread. Those that use the disk throw as Spool does.

  /// Does nothing once it has succeeded. Both it and save() return Spool::last_alert().
  std::int64_t open(std::optional<std::int64_t> remembered);
  /// What the spool lacks. Less than a batch of telemetry is left for later, unless `all` is set.
  Spool::Changes unsaved(bool all);
  std::int64_t save(const Spool::Changes& changes);

 private:
  using Messages = std::map<Sequence, Message>;

  static constexpr Sequence before_all = std::numeric_limits<Sequence>::min();

  /// One lane.
  struct Queue {
    /// The mirror of the spool, and then those that are not saved yet.
    Messages messages;
    Sequence taken_up_to = before_all;
  };

  Queue& queue(Lane lane) { return queues_.at(static_cast<std::size_t>(lane)); }
  std::vector<PendingMessage> next_in(Lane lane, std::size_t count,
                                      std::unique_lock<std::mutex>& lock);
  void await_removal(std::unique_lock<std::mutex>& lock);
  bool try_removal();
  void note_saved(const Spool::Changes& changes, const Losses& dropped);
  void mirror_spool();
  void insert(Sequence sequence, Message message);
  /// Also from the spool, at the next save.
  void remove(Sequence sequence);
  void make_room();
  void count(const Losses& losses);
  void update_waiting();

  const std::uint64_t max_bytes_;
  const std::shared_ptr<DiskThread> saver_;
  /// Takes what was sent out of the spool. On the saver, each message would wait for the flushes of
  /// all the other files.
  const std::shared_ptr<DiskThread> remover_ = std::make_shared<DiskThread>(DiskTiming{});
  std::once_flag remover_started_;

  /// Guards the spool, and is taken before `mutex_`. Its holder may be stuck on the disk.
  std::mutex spool_mutex_;
  std::optional<Spool> spool_;

  std::mutex mutex_;
  std::array<Queue, 2> queues_;
  std::uint64_t bytes_ = 0;
  /// The size of the spool, if it is too large to be mirrored. It changes only under both locks.
  std::uint64_t unmirrored_ = 0;
  /// Those that are done with, but are still in the spool.
  std::set<Sequence> removed_;
  Sequence added_up_to_ = 0;
  Sequence saved_up_to_ = 0;
  Sequence sealed_up_to_ = 0;
  Sequence released_up_to_ = 0;
  Losses unreported_;
  Losses new_losses_;
  std::vector<std::string> problems_;
  Counters counters_{};
};

}  // namespace app::state
