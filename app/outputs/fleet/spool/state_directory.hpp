#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <string>

#include "core/base/descriptor.hpp"

namespace app::fleet {

/// The folder that carries one obdmon's spools and vehicle from run to run.
class StateDirectory {
 public:
  explicit StateDirectory(std::filesystem::path path) : path_(std::move(path)) {}

  /// Creates and locks the folder, unless that is done. Throws StorageError if the disk refuses,
  /// and std::runtime_error if another process has it. Safe on any thread.
  void claim();

  const std::filesystem::path& path() const { return path_; }

  std::optional<std::string> remembered_vehicle() const;
  /// Failure is not reported: it only costs the next run its first guess.
  void remember_vehicle(const std::string& vehicle) const;

 private:
  std::filesystem::path path_;
  std::mutex claiming_;
  base::Descriptor lock_;
};

/// Gives a spool a name that no run will open, and returns it. Throws StorageError.
std::filesystem::path set_spool_aside(const std::filesystem::path& file);

}  // namespace app::fleet
