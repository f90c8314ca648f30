#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "core/base/descriptor.hpp"

namespace app::traces {

/// The most that a power cut loses. Syncing more often would wear an SD card.
constexpr std::chrono::seconds sync_interval{5};

/// Starts the line below a recording's header that holds its run's Memory.
constexpr std::string_view restored_prefix = "# restored ";

/// A new file that grows by whole rows, and that a thread of its own takes to the disk.
class RecordingFile {
 public:
  /// Moves an earlier recording aside. Throws TextError rather than touch any other content.
  explicit RecordingFile(const std::string& path);

  /// Throws std::system_error, having taken back whatever part of a row it wrote.
  void append(std::string_view rows);
  /// Returns once all is on the disk. Throws std::system_error.
  void sync();

  const std::string& kept_as() const { return kept_as_; }

 private:
  void try_to_sync();
  void throw_if_unsynced() const;
  void keep_syncing(const std::stop_token& stop);

  std::string kept_as_;
  base::Descriptor file_;
  std::int64_t size_ = 0;
  /// The kernel reports a failed write to the disk only once, perhaps to the thread.
  std::atomic<int> sync_error_ = 0;
  std::mutex mutex_;
  std::condition_variable_any written_;
  bool dirty_ = false;
  /// Last, so that it stops before the file is closed.
  std::jthread syncer_;
};

}  // namespace app::traces
