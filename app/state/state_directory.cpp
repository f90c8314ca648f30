#include "app/state/state_directory.hpp"

#include <algorithm>
#include <cstring>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include "app/state/storage_error.hpp"

namespace app::state {
namespace {

/// The most that is lost if a power cut tears the recent copy of the memory.
constexpr std::chrono::minutes sync_interval{5};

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

std::optional<std::int64_t> last_alert_in(const std::string& spool, const Memories& memories) {
  const auto found = memories.last_alerts.find(spool);
  return found == memories.last_alerts.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

std::shared_ptr<StateDirectory> StateDirectory::open(const std::filesystem::path& path,
                                                     DiskTiming timing) {
  auto directory = std::make_shared<StateDirectory>(path, timing);
  directory->thread_->start(std::weak_ptr(directory), &StateDirectory::try_save);
  return directory;
}

StateDirectory::StateDirectory(const std::filesystem::path& path, DiskTiming timing)
    : path_(path), thread_(std::make_shared<DiskThread>(timing)), file_(path) {
  try_at_start([&] { claim(); });
  MemoryFile::Loaded loaded = file_.load();
  written_ = std::move(loaded.memories);
  keeper_ = MemoryKeeper(written_);
  problems_ = std::move(loaded.problems);
}

std::shared_ptr<Outbox> StateDirectory::open_outbox(const std::string& file_name,
                                                    std::uint64_t max_bytes) {
  auto outbox = std::make_shared<Outbox>(max_bytes, path_ / file_name, thread_);
  if (lock_.is_open()) {
    try_at_start([&] { outbox->open(last_alert_in(file_name, written_)); });
  }
  return outboxes_[file_name] = outbox;
}

void StateDirectory::try_at_start(const std::function<void()>& work) {
  try {
    work();
  } catch (const StorageError&) {
    return;
  } catch (const std::runtime_error& refusal) {
    throw std::runtime_error(fmt::format("{}: {}", path_.string(), refusal.what()));
  }
}

void StateDirectory::claim() {
  if (lock_.is_open()) {
    return;
  }
  std::error_code error;
  std::filesystem::create_directories(path_, error);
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

std::optional<std::string> StateDirectory::remembered_vehicle() {
  const std::scoped_lock lock(mutex_);
  const std::string& vehicle = keeper_.memories().last_vehicle;
  return vehicle.empty() ? std::nullopt : std::optional(vehicle);
}

Memory StateDirectory::recall(const std::string& vehicle) {
  const std::scoped_lock lock(mutex_);
  return keeper_.recall(vehicle, elapsed());
}

void StateDirectory::keep(const std::string& vehicle, const Memory& news) {
  const std::scoped_lock lock(mutex_);
  if (keeper_.keep(vehicle, news)) {
    ++version_;
    thread_->save_soon();
  }
}

void StateDirectory::name_vehicle(const std::string& vehicle) {
  const std::scoped_lock lock(mutex_);
  keeper_.name_vehicle(vehicle);
  urgent_version_ = ++version_;
  thread_->save_soon();
}

void StateDirectory::note(const Record& record, const std::function<void()>& add_to_outboxes) {
  const std::scoped_lock lock(mutex_);
  add_to_outboxes();
  if (keeper_.note(record, elapsed())) {
    urgent_version_ = ++version_;
  } else if (record.is_presence()) {
    // The power may go soon after the link does.
    urgent_version_ = version_;
  }
}

std::vector<std::string> StateDirectory::take_problems() {
  const std::scoped_lock lock(mutex_);
  for (const auto& [name, outbox] : outboxes_) {
    std::ranges::move(outbox->take_problems(), std::back_inserter(problems_));
  }
  for (const std::string& vehicle : keeper_.take_forgotten()) {
    problems_.push_back(fmt::format(
        "the memory of {} is forgotten, since {} vehicles came after it", vehicle, max_vehicles));
  }
  return std::exchange(problems_, {});
}

void StateDirectory::commit() {
  set_trouble(is_stalled_, thread_->save_now() ? "" : "the disk does not answer");
}

void StateDirectory::flush(std::chrono::milliseconds timeout) {
  {
    const std::scoped_lock lock(mutex_);
    is_ending_ = true;
  }
  set_trouble(is_stalled_, thread_->save_within(timeout) ? "" : "the disk does not answer");
}

/// Reports a cause once for as long as it lasts. An empty one says that it is over.
void StateDirectory::set_trouble(bool& is_known, const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  if (!std::exchange(is_known, !cause.empty()) && !cause.empty()) {
    problems_.push_back(fmt::format(
        "cannot write the spool in {}: {}; until that is mended, messages, open alerts and "
        "persisted streams wait in memory and are lost if obdmon stops",
        path_.string(), cause));
  }
  for (const auto& [name, outbox] : outboxes_) {
    outbox->counters().disk_failing = is_failing_ || is_stalled_;
  }
}

bool StateDirectory::try_save() {
  std::string failure;
  try {
    claim();
    open_spools();
    save(take_snapshot());
  } catch (const std::runtime_error& error) {
    failure = error.what();
  }
  set_trouble(is_failing_, failure);
  return failure.empty();
}

/// A spool that the memory does not name keeps all its alerts, so it is named before it gets any.
void StateDirectory::open_spools() {
  std::map<std::string, std::int64_t> last_alerts = written_.last_alerts;
  for (const auto& [name, outbox] : outboxes_) {
    last_alerts.try_emplace(name, outbox->open(last_alert_in(name, written_)));
  }
  if (last_alerts != written_.last_alerts) {
    file_.write({written_.vehicles, written_.last_vehicle, last_alerts}, elapsed(), true);
    written_.last_alerts = std::move(last_alerts);
  }
}

StateDirectory::Snapshot StateDirectory::take_snapshot() {
  const std::scoped_lock lock(mutex_);
  const bool is_sync_due = is_ending_ || Clock::now() - synced_at_ >= sync_interval;
  Snapshot snapshot{.version = version_,
                    .needs_sync = (is_sync_due ? version_ : urgent_version_) > synced_version_};
  for (const auto& [name, outbox] : outboxes_) {
    snapshot.spools[name] = outbox->unsaved(is_ending_ || is_failing_);
  }
  if (version_ > written_version_) {
    snapshot.memories = keeper_.memories();
  }
  return snapshot;
}

void StateDirectory::save(Snapshot snapshot) {
  std::map<std::string, std::int64_t> last_alerts = written_.last_alerts;
  for (const auto& [name, outbox] : outboxes_) {
    last_alerts[name] = outbox->save(snapshot.spools.at(name));
  }
  const bool with_sync = snapshot.needs_sync || last_alerts != written_.last_alerts;
  if (with_sync || snapshot.memories) {
    Memories memories = std::move(snapshot.memories).value_or(written_);
    memories.last_alerts = std::move(last_alerts);
    file_.write(memories, elapsed(), with_sync);
    written_ = std::move(memories);
    written_version_ = snapshot.version;
  }
  if (with_sync) {
    synced_version_ = snapshot.version;
    synced_at_ = Clock::now();
  }
}

}  // namespace app::state
