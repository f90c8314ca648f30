#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <vector>

#include "app/outputs/fleet/destination.hpp"
#include "app/records/metric.hpp"

namespace app::fleet {

/// A spool that stays full tells the user so once in this time.
constexpr std::chrono::minutes loss_report_period{1};

/// Store and forward: puts records into the outbox of each destination, and has them sent once the
/// state directory has saved them.
class Forwarder {
 public:
  /// `directory` may be null. Throws as StateDirectory::open_outbox().
  Forwarder(const Settings& settings, std::shared_ptr<state::StateDirectory> directory,
            std::shared_ptr<StatusFactory> statuses);

  // These are safe on any thread, and never wait for the disk.

  RecordKinds wanted() const;
  void describe(const Inventory& inventory);
  void accept(const Record& record);
  /// Whether a commit would give a server something.
  bool has_news() const { return has_news_; }
  std::vector<Metric> metrics() const;

  /// Waits a bounded time for the disk, and then lets out all that was accepted. Returns statuses
  /// that tell the user of trouble with the disk or the spools.
  std::vector<Record> commit() { return commit(Clock::now() >= next_loss_report_); }
  /// Call after the last commit. Saves what is only in memory, and returns statuses likewise.
  std::vector<Record> close(std::chrono::milliseconds disk_timeout);
  /// Call after close(). Waits as Sender::finish(), and logs what was sent, left or lost.
  void drain(const std::function<bool()>& may_wait);

 private:
  using Clock = std::chrono::steady_clock;

  std::vector<Record> commit(bool with_losses);
  void add_to_outboxes(const Record& record);
  void save_and_release();

  const SharedParts shared_;
  Clock::time_point next_loss_report_;
  std::atomic<bool> has_news_ = false;
  /// Held for each call of a destination.
  std::mutex mutex_;
  std::vector<std::unique_ptr<Destination>> destinations_;
};

}  // namespace app::fleet
