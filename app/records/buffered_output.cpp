#include "app/records/buffered_output.hpp"

#include <cerrno>
#include <system_error>

#include <poll.h>
#include <unistd.h>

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
  std::string_view rest = pending_;
  while (!rest.empty() && has_reader_) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written >= 0) {
      rest.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EPIPE) {
      has_reader_ = false;
    } else if (errno == EAGAIN) {
      pollfd room{.fd = descriptor_, .events = POLLOUT};
      ::poll(&room, 1, -1);
    } else if (errno != EINTR) {
      throw std::system_error(errno, std::generic_category(), "cannot write the records");
    }
  }
  pending_.clear();
}

}  // namespace app
