#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "app/outputs/delivery/backpressure.hpp"
#include "app/outputs/delivery/writer.hpp"
#include "app/outputs/fleet/status_factory.hpp"

namespace app {

/// Behind a stuck writer, values, triggers and requests are dropped once this many records wait:
/// about a megabyte, and half a minute of a fast link.
constexpr std::size_t max_queued_readings = 4096;
/// Alerts and statuses are dropped only at this many.
constexpr std::size_t max_queued_records = 16384;

/// A bounded queue before a writer, with a thread that starts when a write might first wait. The
/// thread holds a share of the queue, so that a stop can leave a stuck one behind.
class OutputQueue final : public Sink, public std::enable_shared_from_this<OutputQueue> {
 public:
  struct Settings {
    /// For messages, as "stdout".
    std::string name;
    RecordKinds kinds;
    Backpressure backpressure;
    /// How long finish() waits once backpressure has ended.
    std::chrono::milliseconds stop_timeout{};
  };

  OutputQueue(Settings settings, std::unique_ptr<Writer> writer,
              std::shared_ptr<fleet::StatusFactory> statuses);

  RecordKinds wanted() const override { return settings_.kinds; }
  /// What is dropped is counted, and reported to the writer in a `degraded` status.
  void publish(const Record& record) override;
  /// Writes what is queued, or counts it as dropped. Later records are ignored.
  void finish();

  std::uint64_t dropped() const { return dropped_; }

 private:
  bool has_room_for(const Record& record) const;
  void run();
  /// Returns how many of the records were not written.
  std::size_t write(std::vector<Record> records, std::uint64_t& unreported);

  const Settings settings_;
  const std::unique_ptr<Writer> writer_;
  const std::shared_ptr<fleet::StatusFactory> statuses_;
  std::atomic<std::uint64_t> dropped_ = 0;

  std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable progress_;
  std::vector<Record> queue_;
  /// How many records the thread is writing.
  std::size_t writing_ = 0;
  /// Dropped since the thread last looked.
  std::uint64_t overflow_ = 0;
  bool finishing_ = false;
  bool ended_ = false;
  std::thread thread_;
};

}  // namespace app
