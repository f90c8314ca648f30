#pragma once

#include <filesystem>
#include <map>

#include "app/state/disk_thread.hpp"
#include "app/state/memory_file.hpp"
#include "app/state/memory_keeper.hpp"
#include "app/state/spool/outbox.hpp"
#include "core/base/descriptor.hpp"

namespace app::state {

/// The one owner of the folder that carries an obdmon from run to run: its lock, the vehicles'
/// memories and the spools. A change is made in RAM, and a thread saves it. Safe on any thread.
///
/// A save takes all as it stands at one instant. It writes the spools, and then the memory, which
/// names the last alert in each spool. That last write is the commit: the next run drops any later
/// alert from the spools. So an alert and the memory of it last together or not at all.
class StateDirectory {
 public:
  /// Both wait for the disk, but go on without one that fails. They throw std::runtime_error if the
  /// folder is another process's, or a later release's. Open every outbox before the first change.
  static std::shared_ptr<StateDirectory> open(const std::filesystem::path& path,
                                              DiskTiming timing = {});
  std::shared_ptr<Outbox> open_outbox(const std::string& file_name, std::uint64_t max_bytes);

  /// For open().
  StateDirectory(const std::filesystem::path& path, DiskTiming timing);
  ~StateDirectory() { thread_->stop(); }

  const std::filesystem::path& path() const { return path_; }

  // These never wait for the disk. The first four are as in MemoryKeeper.

  std::optional<std::string> remembered_vehicle();
  Memory recall(const std::string& vehicle);
  void keep(const std::string& vehicle, const Memory& news);
  void name_vehicle(const std::string& vehicle);
  /// Remembers the record, and calls `add_to_outboxes`. No save comes between the two.
  void note(const Record& record, const std::function<void()>& add_to_outboxes);
  /// A sentence for each thing that has gone wrong since the last call.
  std::vector<std::string> take_problems();

  /// Returns once what was noted would survive a power cut, or the disk has failed or stalled.
  void commit();
  /// For the end of a run: saves all. It tries even a disk that has just
  /// failed, and gives up after the timeout.
  void flush(std::chrono::milliseconds timeout);

 private:
  using Clock = std::chrono::steady_clock;

  /// All that a save takes at its one instant.
  struct Snapshot {
    std::map<std::string, Spool::Changes> spools;
    /// Unset if they are written as they are.
    std::optional<Memories> memories;
    std::uint64_t version = 0;
    bool needs_sync = false;
  };

  /// Lets only a refusal escape. A disk that fails is tried again, and reported, by the first save.
  void try_at_start(const std::function<void()>& work);
  void claim();
  bool try_save();
  void open_spools();
  Snapshot take_snapshot();
  void save(Snapshot snapshot);
  void set_trouble(bool& is_known, const std::string& cause);
  Time elapsed() const { return Clock::now() - started_; }

  const std::filesystem::path path_;
  const Clock::time_point started_ = Clock::now();
  const std::shared_ptr<DiskThread> thread_;
  base::Descriptor lock_;
  /// By the name of the spool's file.
  std::map<std::string, std::shared_ptr<Outbox>> outboxes_;

  std::mutex mutex_;
  MemoryKeeper keeper_;
  /// Counts the changes of the memories.
  std::uint64_t version_ = 0;
  /// The latest that must be synced at once.
  std::uint64_t urgent_version_ = 0;
  std::vector<std::string> problems_;
  bool is_ending_ = false;
  bool is_failing_ = false;
  bool is_stalled_ = false;

  // The disk thread's own, once the outboxes are open.
  MemoryFile file_;
  Memories written_;
  std::uint64_t written_version_ = 0;
  std::uint64_t synced_version_ = 0;
  Clock::time_point synced_at_ = started_;
};

}  // namespace app::state
