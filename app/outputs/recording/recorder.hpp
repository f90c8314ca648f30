#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "app/outputs/recording/recording_rows.hpp"

namespace app {

/// Rows past this much are dropped while the disk does not take them: over an hour of driving.
inline constexpr std::size_t max_waiting_row_bytes = 4'000'000;

/// Records samples, so that their replay gives what the run gave. A thread of its own does the
/// writing. While the disk fails or stalls, the rows wait in memory and the run goes on.
class Recorder {
 public:
  /// In virtual time rows are gathered into large writes, and the run waits for a disk that works.
  enum class Pace { live, virtual_time };

  /// Throws TextError for a path that is a mistake, as RecordingFile does.
  Recorder(const std::string& path, std::shared_ptr<const Program> program, Pace pace);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder() { finish(); }

  void record(const Samples& samples);
  /// Adds a row without values, so that a replay's periodic streams run as far as the run's did.
  void mark_end(Time time);
  /// Goes on in a new file, whose first row has the news.
  void start_again(std::shared_ptr<const Program> program, Time time, News news);
  /// Takes all to the disk, giving up after a few seconds on one that is stuck.
  void finish();

  /// A sentence for each problem since the last call.
  std::vector<std::string> take_problems();
  /// After finish(): whether every row has reached the disk.
  bool is_whole() const;

 private:
  class Writer;

  void add_row(const Samples& samples);

  std::shared_ptr<const Program> program_;
  std::optional<RecordingRows> rows_;
  /// The thread has a share, so that a stop can leave a stuck one behind.
  std::shared_ptr<Writer> writer_;
  std::thread thread_;
};

}  // namespace app
