#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <thread>

#include "app/outputs/delivery/memory_file.hpp"

namespace app {

/// Keeps the state directory's Memory up to date with a run.
class MemoryKeeper {
 public:
  /// Loads what the last run left. Throws as MemoryFile::load().
  explicit MemoryKeeper(const std::filesystem::path& directory);
  ~MemoryKeeper();

  const Memory& restored() const { return restored_; }

  /// Takes the streams' values and the open trip, and never waits for the disk. Streams that are
  /// not among them keep theirs, so that a run with other rules loses nothing.
  void keep(const Memory& news);
  /// Returns once the alerts among the records are on the disk, so call it from the spool's thread,
  /// when they are spooled. The result holds a sentence for each new problem.
  std::vector<std::string> commit(std::span<const Record> records);
  /// Takes all to the disk. Nothing may follow.
  std::vector<std::string> close();

 private:
  using Clock = std::chrono::steady_clock;
  enum class Durability { process, power_cut };

  bool note(const Record& record);
  void forget_trip(const std::string& id);
  void write(Durability wanted);
  void keep_writing();
  void stop_writing();

  /// Held while writing, and taken before `mutex_`.
  std::mutex file_mutex_;
  MemoryFile file_;
  Memory restored_;
  Clock::time_point last_durable_ = Clock::now();
  bool is_failing_ = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  /// The ages of its alerts count up to `started_`.
  Memory memory_;
  Clock::time_point started_ = Clock::now();
  std::vector<std::string> problems_;
  bool has_news_ = false;
  bool is_durable_ = true;
  bool is_stopping_ = false;
  std::thread writer_;
};

}  // namespace app
