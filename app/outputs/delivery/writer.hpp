#pragma once

#include <span>

#include "app/records/record.hpp"

namespace app {

/// A place to write records that may be slow or stuck. An OutputQueue makes one call at a time.
class Writer {
 public:
  virtual ~Writer() = default;

  /// May wait. Returns how many of the records, from the first, were written.
  virtual std::size_t write(std::span<const Record> records) = 0;
  /// Writes the record only if that is sure not to wait.
  virtual bool try_write(const Record&) { return false; }
  /// Follows the last write, if there was one. May wait.
  virtual void close() {}
};

}  // namespace app
