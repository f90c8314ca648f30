#pragma once

#include <functional>
#include <string>

#include "app/outputs/delivery/writer.hpp"
#include "app/records/lines.hpp"
#include "core/base/descriptor.hpp"

namespace app {

/// Writes a line a record. The descriptor is shared with the shell and perhaps with stderr, so it
/// is never made non-blocking.
class StdoutWriter final : public Writer {
 public:
  StdoutWriter(int descriptor, LineFormat format, std::function<void()> on_closed);

  std::size_t write(std::span<const Record> records) override;
  bool try_write(const Record& record) override;

 private:
  /// False if the text is lost to a reader that is still there.
  bool flush(std::string_view text);

  /// A copy, since a write that is stuck can outlast the run.
  base::Descriptor descriptor_;
  LineFormat format_;
  std::function<void()> on_closed_;
  /// A pipe or socket says truly whether a write would wait; a file or terminal does not.
  bool tells_readiness_;
  bool failing_ = false;
  std::string lines_;
};

}  // namespace app
