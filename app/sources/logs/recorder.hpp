#pragma once

#include <chrono>
#include <string>

#include "app/platform/text/text_error.hpp"
#include "app/records/memory.hpp"
#include "app/rules/rules.hpp"
#include "app/sources/logs/recording_file.hpp"
#include "core/lola/eval/event.hpp"

namespace app {

/// Writes events as a native trace whose replay gives the same values at the same times.
class Recorder {
 public:
  /// In a live run each row reaches the kernel at once, and a thread of the recorder's own takes it
  /// to the disk within seconds. In virtual time rows are gathered into large writes.
  enum class Pace { live, virtual_time };

  /// An earlier recording at `path` is kept as `path.1`, `path.2` and so on. Any other file with
  /// content is left alone. That, and a path that cannot be written, throws TextError.
  Recorder(const std::string& path, const Rules& rules, Pace pace);
  ~Recorder() { write(Depth::kernel); }

  /// Notes what the rules have taken over from an earlier run. Call it before the first event.
  void record_restored(const Memory& memory);
  /// Never throws. After a failed write, as on a full disk, it records no more and keeps the cause.
  void record(const lola::Event& event);
  /// Ends the trace with a row without values, so that a replay's periodic streams run as far as
  /// the run's did, and takes it to the disk.
  void finish(std::chrono::nanoseconds time);

  /// Why recording stopped, or empty.
  const std::string& failure() const { return failure_; }
  /// Where the earlier recording went, or empty.
  const std::string& kept_as() const { return file_.kept_as(); }

 private:
  /// How far a write has taken the rows when it returns.
  enum class Depth { kernel, disk };

  void write(Depth depth);

  traces::RecordingFile file_;
  std::string path_;
  Pace pace_;
  /// A copy, since a reload replaces the rules first.
  lola::Spec inputs_;
  std::vector<lola::InputId> columns_;
  std::string rows_ = "time";
  std::string failure_;
};

/// Whether the file is the recording of a run with --gps, whose alerts had positions.
bool was_recorded_with_receiver(const std::string& path);

}  // namespace app
