#include "app/outputs/recording/recording_file.hpp"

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

namespace app {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_path(const std::string& path, std::string_view cause) {
  throw TextError(fmt::format("cannot record to {}: {}", path, cause));
}

[[noreturn]] void fail(int cause = errno) {
  throw std::system_error(cause, std::generic_category());
}

/// A power cut can leave a part of the header, or zeros in its place, and that must not stop the
/// next start.
bool starts_like_a_recording(const std::string& path) {
  std::string start(5, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(start.data(), static_cast<std::streamsize>(start.size()));
  start.erase(start.find_last_not_of('\0') + 1);
  return file.is_open() && (std::string_view("time,").starts_with(start) || start == "time\n");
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
    throw std::system_error(error);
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
  if (const int cause = errno; !file_.is_open()) {
    if (cause == ENOENT || cause == EISDIR || cause == ENOTDIR || cause == ENAMETOOLONG) {
      refuse_path(path, std::strerror(cause));
    }
    fail(cause);
  }
  sync_folder_of(path);
}

void RecordingFile::append(std::string& rows) {
  for (std::size_t done = 0; done < rows.size();) {
    const ssize_t count = ::write(file_.get(), rows.data() + done, rows.size() - done);
    if (count < 0 && errno != EINTR) {
      const int cause = errno;
      const std::size_t whole_rows = std::string_view(rows).substr(0, done).rfind('\n') + 1;
      size_ += static_cast<std::int64_t>(whole_rows);
      rows.erase(0, whole_rows);
      // A pipe cannot take anything back, and needs no more than the error.
      std::ignore = ::ftruncate(file_.get(), size_);
      fail(cause);
    }
    done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  }
  size_ += static_cast<std::int64_t>(std::exchange(rows, {}).size());
}

void RecordingFile::sync() {
  // A pipe or a terminal has no disk behind it, and answers EINVAL.
  if (::fdatasync(file_.get()) != 0 && errno != EINVAL) {
    fail();
  }
}

}  // namespace app
