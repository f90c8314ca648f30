#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "app/state/spool/database.hpp"
#include "app/state/spool/message.hpp"

namespace app::state {

/// The format this release writes. Every later release must go on reading every earlier format.
constexpr std::int64_t spool_version = 1;

/// A bounded queue of messages in a file of SQLite. A corrupt file is set aside, and what can be
/// read from it goes into a new one. Every call may throw StorageError, and then has changed
/// nothing.
///
/// A run numbers its messages from one, even before it can open the file. So it sees those of
/// earlier runs as zero and below, while in the file the numbers go on from run to run.
class Spool {
 public:
  /// What one transaction does.
  struct Changes {
    std::vector<PendingMessage> added;
    std::set<Sequence> removed;
    /// The losses that the server has not been told of. They are stored only along with messages.
    Losses unreported;
  };

  /// `report` is given a sentence about each corrupt file.
  Spool(std::filesystem::path file, std::uint64_t max_bytes,
        std::function<void(std::string)> report)
      : file_(std::move(file)), max_bytes_(max_bytes), report_(std::move(report)) {}

  /// `remembered` is the last_alert() that was saved with the memory. Returns the alerts after it,
  /// whose run was cut off before it could save the memory, and so never let them out. Throws
  /// std::runtime_error for a later release's spool, which it leaves untouched.
  std::set<Sequence> open(std::optional<std::int64_t> remembered);
  /// Whether open() has succeeded, which all that follows needs.
  bool was_opened() const { return base_.has_value(); }

  /// Returns once what is added would survive a power cut, and gives what was dropped to make room.
  /// Removals alone are not flushed: one that is lost only repeats a message.
  Losses write(const Changes& changes);
  std::vector<PendingMessage> read(Lane lane, Sequence after, std::size_t count);

  Losses unreported_losses() const;
  std::uint64_t used_bytes() const;
  std::uint64_t size() const { return size_; }
  /// No alert has a higher number in the file.
  std::int64_t last_alert() const { return last_alert_; }

 private:
  /// Does the work on an open file, and once more on a new one if that proves corrupt.
  void with_file(const std::function<void()>& work);
  void connect();
  void adopt(Database database);
  void replace_corrupt_file(const std::string& cause);
  std::uint64_t insert(const std::vector<PendingMessage>& messages, std::int64_t base);
  std::uint64_t remove(const std::set<Sequence>& sequences);
  Losses make_room();

  std::filesystem::path file_;
  std::uint64_t max_bytes_;
  std::function<void(std::string)> report_;
  std::optional<Database> database_;
  /// The number in the file that stands for this run's zero.
  std::optional<std::int64_t> base_;
  std::int64_t last_alert_ = 0;
  std::uint64_t size_ = 0;
};

}  // namespace app::state
