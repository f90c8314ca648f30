#pragma once

#include "app/records/lines.hpp"

namespace app {

/// Writes records to a descriptor in large blocks, waiting for its reader if need be. For replays.
class BufferedOutput : public Sink {
 public:
  BufferedOutput(int descriptor, RecordKinds kinds, LineFormat format)
      : descriptor_(descriptor), kinds_(kinds), format_(format) {}

  RecordKinds wanted() const override { return kinds_; }
  void publish(const Record& record) override;

  /// Throws std::system_error for any failure other than a reader that has left.
  void flush();
  bool has_reader() const { return has_reader_; }
  bool has_pending() const { return !pending_.empty(); }

 private:
  int descriptor_;
  RecordKinds kinds_;
  LineFormat format_;
  std::string pending_;
  bool has_reader_ = true;
};

}  // namespace app
