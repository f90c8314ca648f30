#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <span>
#include <vector>

#include "app/outputs/fleet/spool/database.hpp"
#include "app/outputs/fleet/spool/message.hpp"

namespace app::fleet {

/// The format this release writes. Every later release must go on reading every earlier format.
constexpr std::int64_t spool_version = 1;

/// Grows with every message of a spool, and is never used twice.
enum class Sequence : std::int64_t {};

/// Telemetry waits apart, so that a backlog of it never delays an alert.
enum class Lane { records, telemetry };

struct SpooledMessage {
  Sequence sequence{};
  Message message;
};

/// A bounded queue of messages in SQLite. Every call may throw StorageError, and then has changed
/// nothing.
class Spool {
 public:
  /// Also throws std::runtime_error for a later release's spool, which it leaves untouched.
  static Spool open(const std::filesystem::path& file, std::uint64_t max_bytes);
  static Spool in_memory(std::uint64_t max_bytes) { return {Database::in_memory(), max_bytes}; }
  /// The messages that can still be read from a corrupt file, in order. Does not throw.
  static std::vector<Message> salvage(const std::filesystem::path& file);

  /// Returns once the messages would survive a power cut, and gives what was dropped to make room.
  /// That, plus `unreported`, is stored in the same commit.
  Losses append(std::span<const Message> messages, const Losses& unreported);
  /// Does not wait for the disk: a removal lost to a power cut only repeats a message.
  void remove(const std::set<Sequence>& sequences);
  void clear();

  std::vector<SpooledMessage> read(Lane lane, Sequence after, std::size_t count) const;
  std::vector<Message> read_all() const;
  Losses unreported_losses() const;

  std::uint64_t size() const { return size_; }
  bool read_only() const { return database_.read_only(); }

 private:
  Spool(Database database, std::uint64_t max_bytes);

  void check_format();
  Losses make_room();
  std::uint64_t used_bytes() const;
  void store(const Losses& unreported);

  Database database_;
  std::uint64_t max_bytes_;
  std::uint64_t size_ = 0;
};

}  // namespace app::fleet
