#pragma once

#include <cstdint>
#include <string>

#include "core/base/descriptor.hpp"

namespace app {

/// A new file that grows by whole rows. Every call may wait for the disk, and throws
/// std::system_error if that fails.
class RecordingFile {
 public:
  /// An earlier recording at `path` is kept as `path.1`, `path.2` and so on. Throws TextError
  /// rather than touch any other content, and for a path that no disk could take.
  explicit RecordingFile(const std::string& path);

  /// Takes out of `rows` what it has written, also if it throws. No part of a row stays in the
  /// file.
  void append(std::string& rows);
  /// Returns once all is on the disk.
  void sync();

  /// Where the earlier recording went, or empty.
  const std::string& kept_as() const { return kept_as_; }

 private:
  std::string kept_as_;
  base::Descriptor file_;
  std::int64_t size_ = 0;
};

}  // namespace app
