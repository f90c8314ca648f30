#include "app/outputs/delivery/memory_keeper.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

#include <fmt/core.h>

#include "app/platform/service/thread.hpp"

namespace app {
namespace {

/// The most that is lost if a power cut tears the recent copy.
constexpr std::chrono::minutes durable_interval{5};

}  // namespace

MemoryKeeper::MemoryKeeper(const std::filesystem::path& directory) : file_(directory) {
  MemoryFile::Loaded loaded = file_.load();
  restored_ = loaded.memory;
  memory_ = std::move(loaded.memory);
  problems_ = std::move(loaded.problems);
  writer_ = service::start_thread([this] { keep_writing(); });
}

MemoryKeeper::~MemoryKeeper() {
  stop_writing();
}

void MemoryKeeper::keep(const Memory& news) {
  const std::scoped_lock lock(mutex_);
  const std::vector<Memory::Stream> before = memory_.streams;
  memory_.update_streams(news.streams);
  for (const Trip& trip : news.trips) {
    forget_trip(trip.id);
    memory_.trips.push_back(trip);
  }
  if (before != memory_.streams || !news.trips.empty()) {
    has_news_ = true;
    is_durable_ = false;
    changed_.notify_one();
  }
}

std::vector<std::string> MemoryKeeper::commit(std::span<const Record> records) {
  std::unique_lock lock(mutex_);
  bool is_due = false;
  for (const Record& record : records) {
    is_due = note(record) || is_due;
  }
  if (is_due) {
    lock.unlock();
    write(Durability::power_cut);
    lock.lock();
  }
  return std::exchange(problems_, {});
}

/// Whether the record calls for a durable write. The power may go soon after the link does.
bool MemoryKeeper::note(const Record& record) {
  if (const auto* trip = std::get_if<Trip>(&record.body)) {
    forget_trip(trip->id);
    return true;
  }
  const auto* alert = std::get_if<Alert>(&record.body);
  if (alert == nullptr) {
    return record.is_presence() && !is_durable_;
  }
  std::erase_if(memory_.alerts, [&](const Memory::OpenAlert& open) {
    return open.rule == alert->rule && open.params == alert->params;
  });
  if (alert->state == AlertState::raised) {
    memory_.alerts.push_back(
        {alert->rule, alert->message, alert->severity, alert->params, started_ - Clock::now()});
  }
  is_durable_ = false;
  return true;
}

void MemoryKeeper::forget_trip(const std::string& id) {
  std::erase_if(memory_.trips, [&](const Trip& trip) { return trip.id == id; });
}

std::vector<std::string> MemoryKeeper::close() {
  stop_writing();
  if (!is_durable_) {
    write(Durability::power_cut);
  }
  return std::exchange(problems_, {});
}

void MemoryKeeper::write(Durability wanted) {
  const std::scoped_lock writing(file_mutex_);
  const Clock::time_point now = Clock::now();
  const bool durably = wanted == Durability::power_cut || now - last_durable_ >= durable_interval;
  std::unique_lock lock(mutex_);
  Memory memory = memory_;
  has_news_ = false;
  is_durable_ = is_durable_ || durably;
  lock.unlock();
  for (Memory::OpenAlert& alert : memory.alerts) {
    alert.age += now - started_;
  }
  try {
    if (durably) {
      last_durable_ = now;
      file_.write_durable(memory);
    } else {
      file_.write_recent(memory);
    }
    is_failing_ = false;
  } catch (const std::system_error& error) {
    lock.lock();
    is_durable_ = false;
    if (!std::exchange(is_failing_, true)) {
      problems_.push_back(fmt::format("persisted streams and open alerts cannot be saved: {}",
                                      error.code().message()));
    }
  }
}

void MemoryKeeper::keep_writing() {
  std::unique_lock lock(mutex_);
  while (!is_stopping_) {
    changed_.wait(lock, [this] { return has_news_ || is_stopping_; });
    if (has_news_ && !is_stopping_) {
      lock.unlock();
      write(Durability::process);
      lock.lock();
      // In virtual time a run's seconds pass far faster than they are worth writing.
      changed_.wait_for(lock, std::chrono::milliseconds(500), [this] { return is_stopping_; });
    }
  }
}

void MemoryKeeper::stop_writing() {
  {
    const std::scoped_lock lock(mutex_);
    is_stopping_ = true;
  }
  changed_.notify_one();
  if (writer_.joinable()) {
    writer_.join();
  }
}

}  // namespace app
