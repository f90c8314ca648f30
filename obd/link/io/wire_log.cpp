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

std::string in_seconds(Time time) {
  const auto micros = std::chrono::floor<std::chrono::microseconds>(time).count();
  return fmt::format("{}.{:06}", micros / 1'000'000, micros % 1'000'000);
}

std::string escaped(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) {
    if (byte == '\r' || byte == '\n') {
      text += byte == '\r' ? "\\r" : "\\n";
    } else if (byte < ' ' || byte > '~' || byte == '\\') {
      text += "\\x" + to_hex(static_cast<std::uint8_t>(byte), 2);
    } else {
      text += byte;
    }
  }
  return text;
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

void WireLog::text(Time time, Direction direction, std::string_view bytes) {
  if (file_.is_open() && !bytes.empty()) {
    write(
        fmt::format("{} {} {}\n", in_seconds(time), static_cast<char>(direction), escaped(bytes)));
  }
}

void WireLog::frame(std::string_view interface, const CanFrame& frame) {
  if (file_.is_open()) {
    const Time wall = std::chrono::system_clock::now().time_since_epoch();
    write(fmt::format("({}) {} {}\n", in_seconds(wall), interface, to_string(frame)));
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
