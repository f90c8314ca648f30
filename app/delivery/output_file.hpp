#pragma once

#include <cstdint>
#include <filesystem>

namespace app {

/// A JSON Lines file that is rotated to FILE.1, FILE.2 and so on.
struct OutputFile {
  std::filesystem::path path;
  std::uint64_t max_bytes = 10'000'000;
  /// How many rotated files are kept beside it.
  unsigned rotations = 4;
};

}  // namespace app
