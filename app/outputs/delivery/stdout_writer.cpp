#include "app/outputs/delivery/stdout_writer.hpp"

#include <climits>

#include <fcntl.h>
#include <poll.h>
#include <spdlog/spdlog.h>

namespace app {
namespace {

bool has_room(int descriptor) {
  pollfd watched{.fd = descriptor, .events = POLLOUT};
  return ::poll(&watched, 1, 0) > 0 && watched.revents == POLLOUT;
}

}  // namespace

StdoutWriter::StdoutWriter(int descriptor, LineFormat format, std::function<void()> on_closed)
    : descriptor_(::fcntl(descriptor, F_DUPFD_CLOEXEC, 0)),
      format_(format),
      on_closed_(std::move(on_closed)),
      tells_readiness_(base::is_pipe_or_socket(descriptor)) {}

bool StdoutWriter::try_write(const Record& record) {
  if (!tells_readiness_ || !has_room(descriptor_.get())) {
    return false;
  }
  lines_.clear();
  format_(lines_, record);
  lines_ += '\n';
  return lines_.size() <= PIPE_BUF && !base::write_all(descriptor_.get(), lines_);
}

std::size_t StdoutWriter::write(std::span<const Record> records) {
  // All are formatted first: after a write that blocks, the run may have ended.
  std::vector<std::size_t> line_ends;
  lines_.clear();
  for (const Record& record : records) {
    format_(lines_, record);
    line_ends.push_back((lines_ += '\n').size());
  }
  // A pipe takes up to PIPE_BUF bytes whole, so a reader never gets half a line from a killed run.
  std::size_t written = 0;
  for (std::size_t start = 0; written < records.size();) {
    std::size_t last = written;
    while (last + 1 < records.size() && line_ends[last + 1] - start <= PIPE_BUF) {
      ++last;
    }
    if (!flush(std::string_view(lines_).substr(start, line_ends[last] - start))) {
      break;
    }
    start = line_ends[last];
    written = last + 1;
  }
  return written;
}

bool StdoutWriter::flush(std::string_view text) {
  const std::error_code error = base::write_all(descriptor_.get(), text);
  if (error == std::errc::broken_pipe || error == std::errc::connection_reset) {
    on_closed_();
    return true;
  }
  if (error && !failing_) {
    spdlog::error("cannot write to stdout: {}", error.message());
  }
  failing_ = static_cast<bool>(error);
  return !failing_;
}

}  // namespace app
