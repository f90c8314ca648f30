#include "app/outputs/delivery/output_queue.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "app/platform/service/thread.hpp"

namespace app {
namespace {

/// Where nothing may be lost, publish() waits once this many records do.
constexpr std::size_t max_batch = 256;
/// A signal handler cannot notify a condition, so a wait for room looks up this often.
constexpr std::chrono::milliseconds stop_check_period{100};

}  // namespace

OutputQueue::OutputQueue(Settings settings, std::unique_ptr<Writer> writer,
                         std::shared_ptr<fleet::StatusFactory> statuses)
    : settings_(std::move(settings)), writer_(std::move(writer)), statuses_(std::move(statuses)) {}

void OutputQueue::publish(const Record& record) {
  if (!settings_.kinds.contains(record.kind())) {
    return;
  }
  std::unique_lock lock(mutex_);
  if (finishing_) {
    return;
  }
  if (settings_.backpressure.lossless) {
    while (queue_.size() >= max_batch && !finishing_ && settings_.backpressure.applies()) {
      progress_.wait_for(lock, stop_check_period);
    }
  } else if (queue_.empty() && writing_ == 0 && writer_->try_write(record)) {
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

bool OutputQueue::has_room_for(const Record& record) const {
  const bool reading = record.envelope() == nullptr;
  return queue_.size() < (reading ? max_queued_readings : max_queued_records);
}

void OutputQueue::run() {
  std::uint64_t unreported = 0;
  std::unique_lock lock(mutex_);
  while (true) {
    work_.wait(lock, [&] { return !queue_.empty() || finishing_; });
    if (queue_.empty()) {
      break;
    }
    // All at once, so that a slow writer delays a record by two of its writes at the most.
    std::vector<Record> batch = std::exchange(queue_, {});
    writing_ = batch.size();
    unreported += std::exchange(overflow_, 0);
    progress_.notify_all();

    lock.unlock();
    dropped_ += write(std::move(batch), unreported);
    lock.lock();
    writing_ = 0;
  }
  lock.unlock();
  writer_->close();
  lock.lock();
  ended_ = true;
  progress_.notify_all();
}

std::size_t OutputQueue::write(std::vector<Record> records, std::uint64_t& unreported) {
  const std::size_t count = records.size();
  if (unreported > 0 && settings_.kinds.contains(RecordKind::status)) {
    records.push_back(statuses_->degraded(fmt::format(
        "lost {} records: dropped while {} was blocked or failing", unreported, settings_.name)));
  }
  const std::size_t written = writer_->write(records);
  const std::size_t failed = count - std::min(count, written);
  unreported = written == records.size() ? 0 : unreported + failed;
  return failed;
}

void OutputQueue::finish() {
  std::unique_lock lock(mutex_);
  finishing_ = true;
  if (!thread_.joinable()) {
    return;
  }
  work_.notify_one();
  while (!ended_ && settings_.backpressure.applies()) {
    progress_.wait_for(lock, stop_check_period);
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
