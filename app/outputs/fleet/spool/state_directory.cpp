#include "app/outputs/fleet/spool/state_directory.hpp"

#include <cstring>
#include <fstream>
#include <thread>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include "app/outputs/fleet/spool/storage_error.hpp"

namespace app::fleet {
namespace {

namespace fs = std::filesystem;

/// A run that was just killed may take a moment to let go.
bool lock_soon(const base::Descriptor& folder) {
  for (int attempt = 0; attempt < 20; ++attempt) {
    if (::flock(folder.get(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
      return true;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  return false;
}

}  // namespace

void StateDirectory::claim() {
  const std::scoped_lock claiming(claiming_);
  if (lock_.is_open()) {
    return;
  }
  std::error_code error;
  fs::create_directories(path_, error);
  // Locking the folder itself needs no write, and the kernel unlocks it however the run ends.
  base::Descriptor folder(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder.is_open()) {
    throw StorageError(error ? error.message() : std::strerror(errno));
  }
  if (!lock_soon(folder)) {
    throw std::runtime_error("in use by another obdmon; give each its own --state-dir");
  }
  lock_ = std::move(folder);
}

fs::path set_spool_aside(const fs::path& file) {
  const std::string spool = file;
  std::error_code error;
  std::string aside;
  for (int number = 1; aside.empty() || fs::exists(aside, error); ++number) {
    aside = fmt::format("{}.corrupt-{}", spool, number);
  }
  // The side files go first: a new spool must never meet the old one's log.
  for (const char* suffix : {"-wal", "-shm", "-journal", ""}) {
    fs::rename(spool + suffix, aside + suffix, error);
    if (error && error != std::errc::no_such_file_or_directory) {
      throw StorageError("it is corrupt and cannot be set aside: " + error.message());
    }
  }
  return aside;
}

std::optional<std::string> StateDirectory::remembered_vehicle() const {
  std::ifstream file(path_ / "vehicle");
  std::string vehicle;
  // A power cut can leave the file filled with zeros.
  if (!std::getline(file, vehicle, '\0') || vehicle.empty()) {
    return std::nullopt;
  }
  return vehicle;
}

void StateDirectory::remember_vehicle(const std::string& vehicle) const {
  if (remembered_vehicle() == vehicle) {
    return;
  }
  const fs::path draft = path_ / "vehicle.new";
  if (std::ofstream(draft) << vehicle << std::flush) {
    std::error_code ignored;
    fs::rename(draft, path_ / "vehicle", ignored);
  }
}

}  // namespace app::fleet
