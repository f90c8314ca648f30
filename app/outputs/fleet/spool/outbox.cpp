#include "app/outputs/fleet/spool/outbox.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "app/outputs/fleet/spool/storage_error.hpp"

namespace app::fleet {

Outbox::Outbox(const SpoolPlace& place, std::string_view file_name)
    : max_bytes_(place.max_bytes),
      directory_(place.directory),
      memory_(SpoolId{0}, Spool::in_memory(max_bytes_)) {
  if (!directory_) {
    return;
  }
  file_ = directory_->path() / file_name;
  try {
    open_disk();
  } catch (const StorageError& error) {
    disk_failed(error.what());
  } catch (const std::runtime_error& refusal) {
    throw std::runtime_error(fmt::format("{}: {}", directory_->path().string(), refusal.what()));
  }
  update_waiting();
}

void Outbox::add(std::span<const Message> messages, Instant now) {
  const std::scoped_lock lock(mutex_);
  add_locked(messages, now);
}

void Outbox::add_locked(std::span<const Message> messages, Instant now) {
  const bool urgent = std::ranges::any_of(
      messages, [](const Message& message) { return message.kind != MessageKind::telemetry; });
  const bool due =
      urgent || counters_.disk_failing || memory_.waiting() + messages.size() >= telemetry_batch;
  // By way of memory, a large batch would lose its start while the disk kept older messages.
  if (!due || now < next_disk_attempt_ || !save_with(messages, now)) {
    count(memory_.spool().append(messages, {}));
  }
  update_waiting();
}

void Outbox::save(Instant now) {
  const std::scoped_lock lock(mutex_);
  save_with({}, now);
  update_waiting();
}

bool Outbox::save_with(std::span<const Message> newer, Instant now) {
  if (!directory_ || memory_.waiting() + newer.size() == 0) {
    return false;
  }
  const bool saved = try_on_disk([&] {
    if (!disk_ || disk_->spool().read_only()) {
      open_disk();
    }
    disk_->remove_settled();
    std::vector<Message> messages = memory_.spool().read_all();
    messages.insert(messages.end(), newer.begin(), newer.end());
    count(disk_->spool().append(messages, unreported_));
  });
  if (saved) {
    memory_.spool().clear();
    counters_.disk_failing = false;
  }
  next_disk_attempt_ = saved ? now : now + disk_retry_delay;
  return saved;
}

void Outbox::open_disk() {
  directory_->claim();
  try {
    Spool spool = Spool::open(file_, max_bytes_);
    if (disks_opened_ == 0) {
      unreported_ += spool.unreported_losses();
    }
    // Keeping the cursor of a read-only spool keeps the memory of what the server has already
    // acknowledged.
    if (!disk_ || !spool.read_only()) {
      disk_.emplace(SpoolId{++disks_opened_}, std::move(spool));
    }
  } catch (const CorruptFile& error) {
    replace_corrupt_disk(error.what());
  }
}

void Outbox::replace_corrupt_disk(const std::string& cause) {
  disk_.reset();
  const std::vector<Message> salvaged = Spool::salvage(file_);
  const std::filesystem::path aside = set_spool_aside(file_);
  incidents_.push_back(fmt::format(
      "the spool was corrupt ({}) and is set aside as {}; {} messages were recovered from it, "
      "and any others are lost",
      cause, aside.string(), salvaged.size()));
  disk_.emplace(SpoolId{++disks_opened_}, Spool::open(file_, max_bytes_));
  count(disk_->spool().append(salvaged, unreported_));
}

bool Outbox::try_on_disk(const std::function<void()>& work) {
  try {
    try {
      work();
    } catch (const CorruptFile& error) {
      replace_corrupt_disk(error.what());
      work();
    }
    return true;
  } catch (const std::runtime_error& error) {
    disk_failed(error.what());
    return false;
  }
}

void Outbox::disk_failed(const std::string& cause) {
  if (!counters_.disk_failing.exchange(true)) {
    incidents_.push_back(fmt::format(
        "cannot write the spool in {}: {}; until that is mended, messages wait in memory and are "
        "lost if obdmon stops",
        directory_->path().string(), cause));
  }
}

std::vector<PendingMessage> Outbox::take(std::size_t count, const Topics& held) {
  const std::scoped_lock lock(mutex_);
  std::vector<PendingMessage> batch;
  for (const Lane lane : {Lane::records, Lane::telemetry}) {
    if (disk_) {
      try_on_disk([&] { disk_->take(lane, count, held, batch); });
    }
    memory_.take(lane, count, held, batch);
  }
  return batch;
}

void Outbox::rewind() {
  const std::scoped_lock lock(mutex_);
  memory_.rewind();
  if (disk_) {
    disk_->rewind();
  }
}

void Outbox::acknowledge(std::span<const PendingMessage> batch) {
  const std::scoped_lock lock(mutex_);
  settle(batch);
  counters_.acknowledged += batch.size();
}

void Outbox::discard(const PendingMessage& pending) {
  const std::scoped_lock lock(mutex_);
  settle({&pending, 1});
  // A report of a lost report would meet the same end, for ever.
  if (pending.message.kind != MessageKind::loss_report) {
    Losses lost;
    lost.add(pending.message.kind, 1);
    count(lost);
  }
}

void Outbox::settle(std::span<const PendingMessage> batch) {
  for (const PendingMessage& pending : batch) {
    if (pending.spool == memory_.id()) {
      memory_.settle(pending.sequence);
    } else if (disk_ && pending.spool == disk_->id()) {
      disk_->settle(pending.sequence);
    }
  }
  memory_.remove_settled();
  if (disk_) {
    try_on_disk([&] { disk_->remove_settled(); });
  }
  update_waiting();
}

void Outbox::report_losses(const std::function<Message(const Losses&)>& report, Instant now) {
  const std::scoped_lock lock(mutex_);
  if (unreported_.total() > 0) {
    const Message message = report(std::exchange(unreported_, {}));
    add_locked({&message, 1}, now);
  }
}

Losses Outbox::take_new_losses() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(new_losses_, {});
}

std::vector<std::string> Outbox::take_incidents() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(incidents_, {});
}

void Outbox::count(const Losses& losses) {
  unreported_ += losses;
  new_losses_ += losses;
  counters_.lost += losses.total();
}

void Outbox::update_waiting() {
  counters_.waiting = memory_.waiting() + (disk_ ? disk_->waiting() : 0);
}

}  // namespace app::fleet
