#include "app/outputs/fleet/sender.hpp"

#include <cerrno>
#include <system_error>
#include <utility>

#include <sys/eventfd.h>

#include "app/platform/service/thread.hpp"

namespace app::fleet {

Sender::Sender(std::shared_ptr<Outbox> outbox)
    : outbox_(std::move(outbox)), wake_event_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!wake_event_.is_open()) {
    throw std::system_error(errno, std::generic_category(), "eventfd");
  }
}

void Sender::notify() {
  const std::scoped_lock lock(mutex_);
  if (!thread_.joinable() && phase_ == Phase::running) {
    thread_ = service::start_thread([self = shared_from_this()] {
      self->run();
      const std::scoped_lock ending(self->mutex_);
      self->ended_ = true;
      self->changed_.notify_all();
    });
  }
  ::eventfd_write(wake_event_.get(), 1);
}

void Sender::begin_draining() {
  draining_since_ = Clock::now();
  acknowledged_before_ = outbox_->counters().acknowledged;
  enter(Phase::draining);
}

void Sender::finish(const std::function<bool()>& may_wait) {
  if (!thread_.joinable()) {
    return;
  }
  const std::atomic<std::uint64_t>& acknowledged = outbox_->counters().acknowledged;
  Clock::time_point deadline = draining_since_ + server_stop_timeout;
  while (!ends_by(deadline) && may_wait() && acknowledged > acknowledged_before_) {
    acknowledged_before_ = acknowledged;
    deadline = Clock::now() + server_stop_timeout;
  }
  enter(Phase::stopping);
  if (ends_by(Clock::now() + std::chrono::milliseconds(250))) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

void Sender::enter(Phase phase) {
  const std::scoped_lock lock(mutex_);
  phase_ = phase;
  changed_.notify_all();
  ::eventfd_write(wake_event_.get(), 1);
}

void Sender::pause(base::Time length) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, length, [&] { return phase_ != Phase::running; });
}

void Sender::clear_wake() {
  eventfd_t count = 0;
  ::eventfd_read(wake_event_.get(), &count);
}

bool Sender::ends_by(Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  return changed_.wait_until(lock, deadline, [&] { return ended_; });
}

base::Time jittered(base::Time delay) {
  const auto noise = std::chrono::steady_clock::now().time_since_epoch().count();
  return delay - base::Time(noise % (delay.count() / 2 + 1));
}

}  // namespace app::fleet
