#include "app/state/disk_thread.hpp"

#include "app/platform/service/thread.hpp"

namespace app::state {
namespace {

/// In virtual time a run's seconds pass far faster than they are worth writing.
constexpr std::chrono::milliseconds rest_between_saves{500};

}  // namespace

void DiskThread::start(std::function<bool()> save) {
  thread_ = service::start_thread(
      [self = shared_from_this(), work = std::move(save)] { self->run(work); });
}

void DiskThread::stop() {
  std::unique_lock lock(mutex_);
  is_stopping_ = true;
  const bool is_saving = saves_ended_ < saves_begun_;
  lock.unlock();
  asked_.notify_one();
  if (thread_.joinable()) {
    is_saving ? thread_.detach() : thread_.join();
  }
}

void DiskThread::save_soon() {
  const std::scoped_lock lock(mutex_);
  if (!due_) {
    due_ = rest_until_;
    asked_.notify_one();
  }
}

bool DiskThread::save_now() {
  std::unique_lock lock(mutex_);
  if (is_failing_) {
    due_ = due_.value_or(rest_until_);
    return true;
  }
  return await_save(lock, is_stalled_ ? std::chrono::milliseconds::zero() : timing_.max_wait);
}

bool DiskThread::save_within(std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  return await_save(lock, timeout);
}

bool DiskThread::await_save(std::unique_lock<std::mutex>& lock, std::chrono::milliseconds timeout) {
  const std::uint64_t awaited = saves_begun_ + 1;
  due_ = Clock::now();
  asked_.notify_one();
  is_stalled_ =
      !saved_.wait_for(lock, timeout, [&] { return saves_ended_ >= awaited || is_stopping_; });
  return !is_stalled_;
}

void DiskThread::run(const std::function<bool()>& save) {
  std::unique_lock lock(mutex_);
  while (!is_stopping_) {
    if (!due_) {
      asked_.wait(lock);
    } else if (const Clock::time_point due = *due_; Clock::now() < due) {
      asked_.wait_until(lock, due);
    } else {
      due_.reset();
      ++saves_begun_;
      rest_until_ = Clock::now() + (is_failing_ ? timing_.retry_delay : rest_between_saves);
      lock.unlock();
      const bool has_saved = save();
      lock.lock();
      ++saves_ended_;
      is_failing_ = !has_saved;
      is_stalled_ = false;
      if (is_failing_ && !due_) {
        due_ = Clock::now() + timing_.retry_delay;
      }
      saved_.notify_all();
    }
  }
}

}  // namespace app::state
