#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

namespace app::state {

struct DiskTiming {
  /// The longest that anyone waits for a save. A disk that takes longer counts as stalled.
  std::chrono::milliseconds max_wait = std::chrono::seconds(2);
  /// How long a failing disk is left alone.
  std::chrono::milliseconds retry_delay = std::chrono::seconds(5);
};

/// A thread that writes to a state directory, so that no other can get stuck in a write. It
/// holds a share of this object, so that a stop can leave it behind. Safe on any thread.
class DiskThread : public std::enable_shared_from_this<DiskThread> {
 public:
  explicit DiskThread(DiskTiming timing) : timing_(timing) {}

  /// `save` writes all that has changed. If it returns false, it is tried again unasked. A save
  /// that is stuck keeps the owner alive past the end of the run.
  template <typename Owner>
  void start(std::weak_ptr<Owner> owner, bool (Owner::*save)()) {
    start([weak = std::move(owner), save] {
      const std::shared_ptr<Owner> self = weak.lock();
      return self == nullptr || std::invoke(save, *self);
    });
  }
  /// Does not wait for a save that is under way.
  void stop();

  /// For what may wait a moment, and share a save with what follows.
  void save_soon();
  /// Waits for a save that begins after the call. It does not wait for a disk that is known to be
  /// failing or stalled. Returns false if the disk is stalled.
  bool save_now();
  /// The same, but it tries any disk, and waits this long.
  bool save_within(std::chrono::milliseconds timeout);

 private:
  using Clock = std::chrono::steady_clock;

  void start(std::function<bool()> save);
  void run(const std::function<bool()>& save);
  bool await_save(std::unique_lock<std::mutex>& lock, std::chrono::milliseconds timeout);

  const DiskTiming timing_;
  std::mutex mutex_;
  std::condition_variable asked_;
  std::condition_variable saved_;
  /// When the next save begins; unset if there is nothing to save.
  std::optional<Clock::time_point> due_;
  Clock::time_point rest_until_;
  std::uint64_t saves_begun_ = 0;
  std::uint64_t saves_ended_ = 0;
  bool is_failing_ = false;
  bool is_stalled_ = false;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace app::state
