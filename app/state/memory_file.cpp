#include "app/state/memory_file.hpp"

#include <cerrno>
#include <fstream>
#include <system_error>

#include <boost/crc.hpp>
#include <fcntl.h>
#include <fmt/core.h>

#include "core/base/descriptor.hpp"

namespace app::state {
namespace {

namespace fs = std::filesystem;

/// A copy is two lines: "obdmon-memory VERSION SEQUENCE UNIX-SECONDS CRC-32", and the JSON. The
/// checksum covers the sequence, the time and the JSON.
constexpr std::string_view magic = "obdmon-memory";
constexpr int format_version = 2;

struct Copy {
  std::uint64_t sequence = 0;
  Memories memories;
};

std::int64_t unix_seconds() {
  return std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
}

std::uint32_t checksum(std::uint64_t sequence, std::int64_t written, std::string_view json) {
  const std::string text = fmt::format("{} {} {}", sequence, written, json);
  boost::crc_32_type crc;
  crc.process_bytes(text.data(), text.size());
  return crc.checksum();
}

/// Throws std::invalid_argument with the cause if it is corrupt.
Copy read_copy(const fs::path& path) {
  std::error_code error;
  if (fs::file_size(path, error) > MemoryFile::max_bytes) {
    throw std::invalid_argument(error ? error.message() : "it is too large");
  }
  std::ifstream file(path);
  std::string word;
  std::string json;
  int version = 0;
  Copy copy;
  std::int64_t written = 0;
  std::uint32_t stated_checksum = 0;
  file >> word >> version >> copy.sequence >> written >> stated_checksum >> std::ws;
  if (!std::getline(file, json) || word != magic ||
      checksum(copy.sequence, written, json) != stated_checksum) {
    throw std::invalid_argument("its checksum is wrong or missing");
  }
  if (version > format_version) {
    throw std::runtime_error(
        fmt::format("{} was written by a later release of obdmon", path.string()));
  }
  copy.memories = parse_memories(json);
  // A clock that is unset, then or now, must not add or take away decades.
  constexpr std::chrono::seconds longest_stop = std::chrono::years(1);
  const std::chrono::seconds stop(unix_seconds() - std::max<std::int64_t>(written, 0));
  for (auto& [vehicle, memory] : copy.memories.vehicles) {
    memory.age_alerts(stop.count() > 0 && stop < longest_stop ? stop : Time::zero());
  }
  return copy;
}

/// Version 1 had one memory, and the name of the last vehicle in a file of its own.
void adopt_vehicle_file(Memories& memories, const fs::path& file) {
  if (memories.last_vehicle.empty()) {
    // A power cut can leave the file filled with zeros.
    std::getline(std::ifstream(file), memories.last_vehicle, '\0');
  }
  for (auto& [vehicle, memory] : memories.vehicles) {
    if (vehicle.empty()) {
      vehicle = memories.last_vehicle.empty() ? unknown_vehicle : memories.last_vehicle;
    }
    for (Memory::OpenAlert& alert : memory.alerts) {
      alert.vehicle = alert.vehicle.empty() ? vehicle : alert.vehicle;
    }
  }
}

[[noreturn]] void fail() {
  throw std::system_error(errno, std::generic_category());
}

base::Descriptor write_over(const fs::path& path, std::string_view text) {
  // Truncating to zero would make some file systems write the new text out at once.
  base::Descriptor file(::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  if (!file.is_open()) {
    fail();
  }
  if (const std::error_code error = base::write_all(file.get(), text)) {
    throw std::system_error(error);
  }
  return file;
}

}  // namespace

MemoryFile::Loaded MemoryFile::load() {
  Loaded loaded;
  bool has_synced_copy = true;
  for (const std::string_view name : {"memory", "memory.recent"}) {
    const fs::path path = directory_ / name;
    std::error_code ignored;
    try {
      Copy copy = fs::exists(path, ignored) ? read_copy(path) : Copy{};
      if (copy.sequence > sequence_) {
        sequence_ = copy.sequence;
        loaded.memories = std::move(copy.memories);
      }
    } catch (const std::invalid_argument& error) {
      has_synced_copy = has_synced_copy && name != "memory";
      const std::string aside = path.string() + ".corrupt";
      fs::rename(path, aside, ignored);
      loaded.problems.push_back(fmt::format("{} is corrupt ({}), and is set aside as {}",
                                            path.string(), error.what(), aside));
    }
  }
  if (!has_synced_copy) {
    // The other copy may be behind, and no alert is to be dropped from a spool on its word.
    loaded.memories.last_alerts.clear();
  }
  adopt_vehicle_file(loaded.memories, directory_ / "vehicle");
  for (std::string& problem : loaded.problems) {
    problem +=
        sequence_ > 0 ? "; the other copy is used" : "; persisted streams and alerts start afresh";
  }
  return loaded;
}

std::string MemoryFile::contents(const std::string& json) {
  const std::int64_t written = unix_seconds();
  ++sequence_;
  return fmt::format("{} {} {} {} {}\n{}\n", magic, format_version, sequence_, written,
                     checksum(sequence_, written, json), json);
}

void MemoryFile::write(Memories memories, Time elapsed, bool with_sync) {
  for (auto& [vehicle, memory] : memories.vehicles) {
    memory.age_alerts(elapsed);
  }
  const std::string json = to_json(memories);
  write_over(directory_ / "memory.recent", contents(json));
  if (!with_sync) {
    return;
  }
  const fs::path draft = directory_ / "memory.new";
  const std::string text = contents(json);
  const base::Descriptor file = write_over(draft, text);
  if (::ftruncate(file.get(), static_cast<off_t>(text.size())) != 0 ||
      ::fdatasync(file.get()) != 0) {
    fail();
  }
  fs::rename(draft, directory_ / "memory");
  ::fsync(base::Descriptor(::open(directory_.c_str(), O_RDONLY | O_CLOEXEC)).get());
  ::unlink((directory_ / "vehicle").c_str());
}

}  // namespace app::state
