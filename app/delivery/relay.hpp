#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "app/delivery/outlet.hpp"
#include "app/delivery/patience.hpp"
#include "app/fleet/reporter.hpp"

namespace app {

/// Behind a stuck outlet, values, triggers and requests are dropped once this many records wait:
/// about a megabyte, and half a minute of a fast link.
constexpr std::size_t max_queued_readings = 4096;
/// Alerts and statuses are dropped only at this many.
constexpr std::size_t max_queued_records = 16384;

/// A bounded queue before an outlet, with a thread that starts when a write might first wait. The
/// thread holds a share of the relay, so that a stop can leave a stuck one behind.
class Relay final : public Sink, public std::enable_shared_from_this<Relay> {
 public:
  struct Settings {
    /// For messages, as "stdout".
    std::string name;
    RecordKinds kinds;
    Patience patience;
    /// How long finish() waits once patience is over.
    std::chrono::milliseconds stop_timeout{};
  };

  Relay(Settings settings, std::unique_ptr<Outlet> outlet,
        std::shared_ptr<fleet::Reporter> reporter);

  RecordKinds wanted() const override { return settings_.kinds; }
  /// What is dropped is counted, and reported to the outlet in a `degraded` status.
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
  const std::unique_ptr<Outlet> outlet_;
  const std::shared_ptr<fleet::Reporter> reporter_;
  std::atomic<std::uint64_t> dropped_ = 0;

  std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable progress_;
  std::deque<Record> queue_;
  /// How many records the thread is writing.
  std::size_t writing_ = 0;
  /// Dropped since the thread last looked.
  std::uint64_t overflow_ = 0;
  bool finishing_ = false;
  bool ended_ = false;
  std::thread thread_;
};

}  // namespace app
