#include "app/outputs/delivery/buffered_output.hpp"

#include "core/base/descriptor.hpp"

namespace app {
namespace {

/// What a pipe holds.
constexpr std::size_t block_bytes = 65'536;

}  // namespace

void BufferedOutput::publish(const Record& record) {
  if (!kinds_.contains(record.kind())) {
    return;
  }
  format_(pending_, record);
  pending_ += '\n';
  if (pending_.size() >= block_bytes) {
    flush();
  }
}

void BufferedOutput::flush() {
  const std::error_code error = base::write_all(descriptor_, pending_);
  if (error == std::errc::broken_pipe) {
    has_reader_ = false;
  } else if (error) {
    throw std::system_error(error, "cannot write the records");
  }
  pending_.clear();
}

}  // namespace app
