#include "app/delivery/relay.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include <fmt/core.h>

#include "app/service/thread.hpp"

namespace app {
namespace {

/// Records that share one write, or one flush of the spool.
constexpr std::size_t max_batch = 256;
/// A signal handler cannot notify a condition, so a patient wait looks up this often.
constexpr std::chrono::milliseconds patience_check{100};

}  // namespace

Relay::Relay(Settings settings, std::unique_ptr<Outlet> outlet,
             std::shared_ptr<fleet::Reporter> reporter)
    : settings_(std::move(settings)), outlet_(std::move(outlet)), reporter_(std::move(reporter)) {}

void Relay::publish(const Record& record) {
  if (!settings_.kinds.contains(record.kind())) {
    return;
  }
  std::unique_lock lock(mutex_);
  if (finishing_) {
    return;
  }
  if (settings_.patience.lossless) {
    while (queue_.size() >= max_batch && !finishing_ && settings_.patience.lasts()) {
      progress_.wait_for(lock, patience_check);
    }
  } else if (queue_.empty() && writing_ == 0 && outlet_->try_write(record)) {
    return;
  } else if (!has_room_for(record)) {
    ++overflow_;
    ++dropped_;
    return;
  }
  queue_.push_back(record);
  if (!finishing_ && !thread_.joinable()) {
    thread_ = service::start_thread([self = shared_from_this()] { self->run(); });
  }
  lock.unlock();
  work_.notify_one();
}

bool Relay::has_room_for(const Record& record) const {
  const bool reading = fleet::envelope_of(record) == nullptr;
  return queue_.size() < (reading ? max_queued_readings : max_queued_records);
}

void Relay::run() {
  std::uint64_t unreported = 0;
  std::unique_lock lock(mutex_);
  while (true) {
    work_.wait(lock, [&] { return !queue_.empty() || finishing_; });
    if (queue_.empty()) {
      break;
    }
    writing_ = std::min(queue_.size(), max_batch);
    const auto end = queue_.begin() + static_cast<std::ptrdiff_t>(writing_);
    std::vector<Record> batch(std::make_move_iterator(queue_.begin()),
                              std::make_move_iterator(end));
    queue_.erase(queue_.begin(), end);
    unreported += std::exchange(overflow_, 0);
    progress_.notify_all();

    lock.unlock();
    dropped_ += write(std::move(batch), unreported);
    lock.lock();
    writing_ = 0;
  }
  lock.unlock();
  outlet_->close();
  lock.lock();
  ended_ = true;
  progress_.notify_all();
}

std::size_t Relay::write(std::vector<Record> records, std::uint64_t& unreported) {
  const std::size_t count = records.size();
  if (unreported > 0 && settings_.kinds.contains(RecordKind::status)) {
    records.push_back(
        reporter_->status(StatusState::degraded,
                          fmt::format("lost {} records: dropped while {} was blocked or failing",
                                      unreported, settings_.name)));
  }
  const std::size_t written = outlet_->write(records);
  const std::size_t failed = count - std::min(count, written);
  unreported = written == records.size() ? 0 : unreported + failed;
  return failed;
}

void Relay::finish() {
  std::unique_lock lock(mutex_);
  finishing_ = true;
  if (!thread_.joinable()) {
    return;
  }
  work_.notify_one();
  while (!ended_ && settings_.patience.lasts()) {
    progress_.wait_for(lock, patience_check);
  }
  if (progress_.wait_for(lock, settings_.stop_timeout, [&] { return ended_; })) {
    lock.unlock();
    thread_.join();
    return;
  }
  dropped_ += queue_.size() + writing_;
  queue_.clear();
  thread_.detach();
}

}  // namespace app
