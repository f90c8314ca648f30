#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "app/records/memory.hpp"

namespace app::state {

/// The Memories in a state directory, in two copies. `memory` is replaced whole and synced, so a
/// power cut cannot tear it. `memory.recent` is overwritten in place and left to the kernel, so
/// writing it often outlives a killed process and costs the card one write in half a minute.
class MemoryFile {
 public:
  /// Far more than the streams and alerts of any rules take.
  static constexpr std::size_t max_bytes = std::size_t{16} << 20U;

  struct Loaded {
    Memories memories;
    /// A sentence for each copy that was corrupt.
    std::vector<std::string> problems;
  };

  explicit MemoryFile(std::filesystem::path directory) : directory_(std::move(directory)) {}

  /// The newer of the sound copies. A corrupt one is set aside. Throws std::runtime_error for a
  /// copy that a later release wrote.
  Loaded load();
  /// The alerts are written as older by `elapsed`. Throws std::system_error.
  void write(Memories memories, Time elapsed, bool with_sync);

 private:
  std::string contents(const std::string& json);

  std::filesystem::path directory_;
  /// Counts the writes to either copy, since the clock may be set back.
  std::uint64_t sequence_ = 0;
};

}  // namespace app::state
