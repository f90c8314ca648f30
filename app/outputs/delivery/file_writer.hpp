#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <system_error>

#include "app/outputs/delivery/writer.hpp"
#include "core/base/descriptor.hpp"

namespace app {

/// A JSON Lines file that is rotated to FILE.1, FILE.2 and so on.
struct OutputFile {
  std::filesystem::path path;
  std::uint64_t max_bytes = 10'000'000;
  /// How many rotated files are kept beside it.
  unsigned rotations = 4;
};

/// Appends JSON Lines to a file and rotates it. The file only ever holds whole lines of this run.
class FileWriter final : public Writer {
 public:
  /// Throws std::runtime_error if the path cannot name a file. A disk that is full or read-only is
  /// only logged, and tried again with each record.
  explicit FileWriter(OutputFile settings);

  std::size_t write(std::span<const Record> records) override;

 private:
  std::error_code open();
  std::error_code append(const std::string& line);
  std::error_code rotate();
  void note(std::error_code error);

  OutputFile settings_;
  base::Descriptor file_;
  /// A device or a named pipe is written to, but never renamed.
  bool regular_ = false;
  bool ends_mid_line_ = false;
  bool failing_ = false;
};

}  // namespace app
