#include "app/sources/logs/recording_file.hpp"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <system_error>
#include <tuple>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>

#include "app/platform/text/text_error.hpp"

namespace app::traces {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_path(const std::string& path, std::string_view cause) {
  throw TextError(fmt::format("cannot record to {}: {}", path, cause));
}

/// A power cut can leave zeros in place of the header, and that must not stop the next start.
bool starts_like_a_recording(const std::string& path) {
  std::string start(5, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(start.data(), static_cast<std::streamsize>(start.size()));
  return file && (start == "time," || start == "time\n" || start == std::string(5, '\0'));
}

/// Returns the earlier recording's new name, or nothing if there was none.
std::string make_way(const std::string& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error) || fs::is_empty(path, error)) {
    return {};
  }
  if (!starts_like_a_recording(path)) {
    refuse_path(path, "the file exists and is not a recording; choose another name, or remove it");
  }
  const std::string file = fs::is_symlink(path, error) ? fs::canonical(path, error).string() : path;
  std::string free_name;
  for (int number = 1; free_name.empty() || fs::exists(free_name, error); ++number) {
    free_name = fmt::format("{}.{}", file, number);
  }
  fs::rename(file, free_name, error);
  if (error) {
    refuse_path(path, "the earlier recording cannot be moved aside: " + error.message());
  }
  return free_name;
}

/// Without this a new file's name may not survive a power cut. Not every file system can do it.
void sync_folder_of(const std::string& path) {
  const fs::path folder = fs::path(path).parent_path() / ".";
  ::fsync(base::Descriptor(::open(folder.c_str(), O_RDONLY | O_CLOEXEC)).get());
}

}  // namespace

RecordingFile::RecordingFile(const std::string& path)
    : kept_as_(make_way(path)),
      file_(::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (!file_.is_open()) {
    refuse_path(path, std::strerror(errno));
  }
  sync_folder_of(path);
  syncer_ = std::jthread([this](const std::stop_token& stop) { keep_syncing(stop); });
}

void RecordingFile::append(std::string_view rows) {
  throw_if_unsynced();
  for (std::size_t done = 0; done < rows.size();) {
    const ssize_t count = ::write(file_.get(), rows.data() + done, rows.size() - done);
    if (count < 0 && errno != EINTR) {
      const int cause = errno;
      const std::size_t whole_rows = rows.substr(0, done).rfind('\n') + 1;
      // A pipe cannot take anything back, and needs no more than the error.
      std::ignore = ::ftruncate(file_.get(), size_ + static_cast<std::int64_t>(whole_rows));
      throw std::system_error(cause, std::generic_category());
    }
    done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  }
  size_ += static_cast<std::int64_t>(rows.size());
  const std::scoped_lock lock(mutex_);
  if (!std::exchange(dirty_, true)) {
    written_.notify_one();
  }
}

void RecordingFile::sync() {
  try_to_sync();
  throw_if_unsynced();
}

void RecordingFile::try_to_sync() {
  // A pipe or a terminal has no disk behind it, and answers EINVAL.
  if (::fdatasync(file_.get()) != 0 && errno != EINVAL) {
    sync_error_ = errno;
  }
}

void RecordingFile::throw_if_unsynced() const {
  if (const int cause = sync_error_; cause != 0) {
    throw std::system_error(cause, std::generic_category());
  }
}

void RecordingFile::keep_syncing(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested() && written_.wait(lock, stop, [this] { return dirty_; })) {
    written_.wait_for(lock, stop, sync_interval, [] { return false; });
    dirty_ = false;
    lock.unlock();
    try_to_sync();
    lock.lock();
  }
}

}  // namespace app::traces
