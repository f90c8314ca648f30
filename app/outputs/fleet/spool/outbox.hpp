#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "app/outputs/fleet/spool/cursor.hpp"
#include "app/outputs/fleet/spool/state_directory.hpp"

namespace app::fleet {

/// Telemetry is written to the disk in batches of this many, or along with an alert or a status.
/// What the server acknowledges sooner never wears the card.
constexpr std::uint64_t telemetry_batch = 64;
/// How long a failing disk is left alone.
constexpr std::chrono::seconds disk_retry_delay{5};

/// Where the outboxes of a run keep their messages.
struct SpoolPlace {
  /// Null keeps them in memory.
  std::shared_ptr<StateDirectory> directory;
  /// For each.
  std::uint64_t max_bytes = 0;
};

/// Everything that waits for one server, in order: first what is on the disk, then what is in
/// memory because it is only telemetry, or because there is no disk that works. No fault of the
/// disk escapes it. Safe on any thread, but a call may wait for the disk.
class Outbox {
 public:
  using Instant = std::chrono::steady_clock::time_point;

  /// May be read while a call waits for the disk.
  struct Counters {
    std::atomic<std::uint64_t> waiting;
    std::atomic<std::uint64_t> acknowledged;
    std::atomic<std::uint64_t> lost;
    std::atomic<bool> disk_failing;
  };

  /// Throws std::runtime_error if the directory is another process's or a later release's.
  explicit Outbox(const SpoolPlace& place, std::string_view file_name = "spool.db");

  /// Alerts and statuses are on the disk when this returns, if it works.
  void add(std::span<const Message> messages, Instant now);
  /// Writes what is in memory to the disk, even one that has just failed.
  void save(Instant now);

  /// Up to `count` messages that this connection has not had, except those on `held` topics.
  std::vector<PendingMessage> take(std::size_t count, const Topics& held = {});
  /// Starts over for a new connection.
  void rewind();
  void acknowledge(std::span<const PendingMessage> batch);
  /// Gives up on a message that the server will never take.
  void discard(const PendingMessage& pending);

  /// If the server has not been told of some losses, adds the message that `report` makes of them.
  void report_losses(const std::function<Message(const Losses&)>& report, Instant now);
  /// Losses since the last call, to tell the user.
  Losses take_new_losses();
  /// What has gone wrong with the disk since the last call, as sentences.
  std::vector<std::string> take_incidents();

  const Counters& counters() const { return counters_; }

 private:
  void add_locked(std::span<const Message> messages, Instant now);
  /// Moves what is in memory to the disk, and then `newer`. False if nothing was written.
  bool save_with(std::span<const Message> newer, Instant now);
  void open_disk();
  void replace_corrupt_disk(const std::string& cause);
  /// Returns false if the work failed, which is then an incident.
  bool try_on_disk(const std::function<void()>& work);
  void disk_failed(const std::string& cause);
  void settle(std::span<const PendingMessage> batch);
  void count(const Losses& losses);
  void update_waiting();

  std::mutex mutex_;
  std::uint64_t max_bytes_;
  std::shared_ptr<StateDirectory> directory_;
  std::filesystem::path file_;
  std::optional<Cursor> disk_;
  Cursor memory_;
  unsigned disks_opened_ = 0;
  Instant next_disk_attempt_;
  Losses unreported_;
  Losses new_losses_;
  std::vector<std::string> incidents_;
  Counters counters_{};
};

}  // namespace app::fleet
