#include "obd/link/io/wire_log.hpp"

#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <tuple>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>

namespace obd {
namespace {

base::Descriptor open_to_append(const std::string& path) {
  return base::Descriptor(::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
}

}  // namespace

WireLog::WireLog(std::string path, std::uintmax_t max_bytes)
    : path_(std::move(path)), max_bytes_(max_bytes) {
  if (path_.empty()) {
    return;
  }
  file_ = open_to_append(path_);
  if (!file_.is_open()) {
    throw std::runtime_error("cannot write the wire log " + path_ + ": " +
                             std::generic_category().message(errno));
  }
}

void WireLog::text(Time time, WireEntry::Kind direction, std::string_view bytes) {
  if (listener && !bytes.empty()) {
    listener({time, direction, std::string(bytes)});
  }
  if (file_.is_open() && !bytes.empty()) {
    write(to_line({time, direction, std::string(bytes)}));
  }
}

void WireLog::frame(Time time, std::string_view interface, const CanFrame& frame) {
  if (listener) {
    listener({time, WireEntry::Kind::frame, to_string(frame)});
  }
  if (file_.is_open()) {
    const Time wall = std::chrono::system_clock::now().time_since_epoch();
    write(fmt::format("({}) {} {}\n", in_seconds(wall), interface, to_string(frame)));
  }
}

void WireLog::hang_up(Time time) const {
  if (listener) {
    listener({time, WireEntry::Kind::hang_up, "hung up"});
  }
}

void WireLog::write(const std::string& line) {
  // Unbuffered: the last lines before a crash or a power cut are the ones that matter.
  std::ignore = base::write_all(file_.get(), line);
  const bool full = std::cmp_greater_equal(::lseek(file_.get(), 0, SEEK_CUR), max_bytes_);
  if (full && std::rename(path_.c_str(), (path_ + ".1").c_str()) == 0) {
    file_ = open_to_append(path_);
  }
}

}  // namespace obd
