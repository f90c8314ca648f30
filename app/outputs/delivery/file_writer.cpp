#include "app/outputs/delivery/file_writer.hpp"

#include <algorithm>

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include "app/records/lines.hpp"

namespace app {
namespace {

namespace fs = std::filesystem;

std::error_code last_error() {
  return {errno, std::generic_category()};
}

bool is_wrong_path(std::error_code error) {
  return error == std::errc::no_such_file_or_directory || error == std::errc::is_a_directory ||
         error == std::errc::not_a_directory || error == std::errc::permission_denied ||
         error == std::errc::filename_too_long;
}

/// As a power cut leaves it.
bool ends_mid_line(const fs::path& path, off_t size) {
  const base::Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  char last = '\n';
  return size > 0 && ::pread(file.get(), &last, 1, size - 1) == 1 && last != '\n';
}

bool is_at(const fs::path& path, const base::Descriptor& file) {
  struct stat named{};
  struct stat opened{};
  return ::stat(path.c_str(), &named) == 0 && ::fstat(file.get(), &opened) == 0 &&
         named.st_dev == opened.st_dev && named.st_ino == opened.st_ino;
}

}  // namespace

FileWriter::FileWriter(OutputFile settings) : settings_(std::move(settings)) {
  const std::error_code error = open();
  if (is_wrong_path(error)) {
    throw std::runtime_error(
        fmt::format("cannot write {}: {}", settings_.path.string(), error.message()));
  }
  note(error);
}

std::error_code FileWriter::open() {
  // O_NONBLOCK keeps a named pipe without a reader from blocking the call.
  file_ = base::Descriptor(
      ::open(settings_.path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666));
  struct stat status{};
  if (!file_.is_open() || ::fstat(file_.get(), &status) != 0) {
    return last_error();
  }
  regular_ = S_ISREG(status.st_mode);
  ends_mid_line_ = regular_ && ends_mid_line(settings_.path, status.st_size);
  return {};
}

std::size_t FileWriter::write(std::span<const Record> records) {
  std::error_code error;
  // The user, or logrotate, may have taken the file away or put a new one in its place.
  if (!is_at(settings_.path, file_)) {
    error = open();
  }
  std::size_t written = 0;
  while (!error && written < records.size()) {
    error = append(to_json(records[written]) + '\n');
    written += error ? 0U : 1U;
  }
  note(error);
  // The power goes with the ignition, and an alert should outlive it.
  const auto is_alert = [](const Record& record) {
    return record.kind() == RecordKind::alert;
  };
  if (regular_ && std::ranges::any_of(records.first(written), is_alert)) {
    ::fdatasync(file_.get());
  }
  return written;
}

std::error_code FileWriter::append(const std::string& line) {
  const std::string text = ends_mid_line_ ? '\n' + line : line;
  const off_t size = regular_ ? ::lseek(file_.get(), 0, SEEK_END) : 0;
  if (size > 0 && static_cast<std::uint64_t>(size) + text.size() > settings_.max_bytes) {
    const std::error_code error = rotate();
    return error ? error : append(line);
  }
  const std::error_code error = base::write_all(file_.get(), text);
  if (!error) {
    ends_mid_line_ = false;
  } else if (regular_ && ::ftruncate(file_.get(), size) != 0) {
    ends_mid_line_ = true;
  }
  return error;
}

std::error_code FileWriter::rotate() {
  std::error_code error;
  // A link stays in place, and the file it points to is rotated.
  const std::string base = fs::canonical(settings_.path, error);
  const auto rotated = [&](unsigned age) {
    return age == 0 ? base : fmt::format("{}.{}", base, age);
  };
  for (unsigned age = settings_.rotations; age > 0 && !error; --age) {
    if (fs::exists(rotated(age - 1), error)) {
      fs::rename(rotated(age - 1), rotated(age), error);
    }
  }
  if (!error && settings_.rotations == 0) {
    fs::remove(base, error);
  }
  return error ? error : open();
}

void FileWriter::note(std::error_code error) {
  if (error && !failing_) {
    spdlog::error("cannot write {}: {}", settings_.path.string(), error.message());
  }
  failing_ = static_cast<bool>(error);
}

}  // namespace app
