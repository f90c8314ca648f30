#include "app/state/spool/outbox.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

namespace app::state {
namespace {

constexpr std::array lanes{Lane::records, Lane::telemetry};

Lane lane_of(MessageKind kind) {
  return kind == MessageKind::telemetry ? Lane::telemetry : Lane::records;
}

std::uint64_t bytes_of(const Message& message) {
  return message.topic.size() + message.payload.size();
}

}  // namespace

Outbox::Outbox(std::uint64_t max_bytes, std::filesystem::path file,
               std::shared_ptr<DiskThread> saver)
    : max_bytes_(max_bytes), saver_(std::move(saver)) {
  spool_.emplace(std::move(file), max_bytes, [this](std::string problem) {
    const std::scoped_lock lock(mutex_);
    problems_.push_back(std::move(problem));
  });
}

void Outbox::add(Message message) {
  const std::scoped_lock lock(mutex_);
  insert(++added_up_to_, std::move(message));
  make_room();
  update_waiting();
}

void Outbox::seal() {
  const std::scoped_lock lock(mutex_);
  sealed_up_to_ = added_up_to_;
}

void Outbox::release() {
  const std::scoped_lock lock(mutex_);
  released_up_to_ = sealed_up_to_;
}

Losses Outbox::take_new_losses() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(new_losses_, {});
}

std::vector<std::string> Outbox::take_problems() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(problems_, {});
}

std::vector<PendingMessage> Outbox::take(std::size_t count, const Topics& held) {
  std::unique_lock spool_lock(spool_mutex_, std::defer_lock);
  std::unique_lock lock(mutex_);
  if (unmirrored_ > 0) {
    lock.unlock();
    spool_lock.lock();
    lock.lock();
  }
  std::vector<PendingMessage> batch;
  for (const Lane lane : lanes) {
    for (bool has_more = true; has_more && batch.size() < count;) {
      std::vector<PendingMessage> next = next_in(lane, count - batch.size(), lock);
      has_more = !next.empty();
      for (PendingMessage& pending : next) {
        queue(lane).taken_up_to = pending.sequence;
        if (!removed_.contains(pending.sequence) && !held.contains(pending.message.topic)) {
          batch.push_back(std::move(pending));
        }
      }
    }
  }
  return batch;
}

/// The released messages after those that were taken: from the spool, or else from RAM.
std::vector<PendingMessage> Outbox::next_in(Lane lane, std::size_t count,
                                            std::unique_lock<std::mutex>& lock) {
  const auto& [messages, taken_up_to] = queue(lane);
  std::vector<PendingMessage> next;
  if (unmirrored_ > 0) {
    lock.unlock();
    try {
      next = spool_->read(lane, taken_up_to, count);
    } catch (const std::runtime_error&) {
      // The next save reports the disk. Until it can be read, what is in RAM must still pass.
      next.clear();
    }
    lock.lock();
  }
  if (next.empty()) {
    for (auto it = messages.upper_bound(taken_up_to); it != messages.end() && next.size() < count;
         ++it) {
      next.push_back({it->first, it->second});
    }
  }
  // The sender makes a loss report itself, so no release follows it.
  const auto is_unreleased = [&](const PendingMessage& pending) {
    return pending.sequence > released_up_to_ && pending.message.kind != MessageKind::loss_report;
  };
  next.erase(std::ranges::find_if(next, is_unreleased), next.end());
  return next;
}

void Outbox::rewind() {
  const std::scoped_lock lock(mutex_);
  for (Queue& lane : queues_) {
    lane.taken_up_to = before_all;
  }
}

void Outbox::acknowledge(std::span<const PendingMessage> batch) {
  std::unique_lock lock(mutex_);
  for (const PendingMessage& pending : batch) {
    remove(pending.sequence);
  }
  counters_.acknowledged += batch.size();
  await_removal(lock);
}

void Outbox::discard(const PendingMessage& pending) {
  std::unique_lock lock(mutex_);
  remove(pending.sequence);
  // A report of a lost report would meet the same end, for ever.
  if (pending.message.kind != MessageKind::loss_report) {
    count(Losses().add(pending.message.kind, 1));
  }
  await_removal(lock);
}

void Outbox::await_removal(std::unique_lock<std::mutex>& lock) {
  update_waiting();
  if (removed_.empty()) {
    return;
  }
  lock.unlock();
  std::call_once(remover_started_,
                 [&] { remover_->start(weak_from_this(), &Outbox::try_removal); });
  remover_->save_now();
}

bool Outbox::try_removal() {
  std::unique_lock lock(mutex_);
  const Spool::Changes changes{.removed = removed_};
  lock.unlock();
  try {
    save(changes);
    return true;
  } catch (const std::runtime_error&) {
    // The saver meets the same trouble, and reports it.
    return false;
  }
}

void Outbox::report_losses(const std::function<Message(const Losses&)>& report) {
  const std::scoped_lock lock(mutex_);
  if (unreported_.total() > 0) {
    insert(++added_up_to_, report(std::exchange(unreported_, {})));
    update_waiting();
    if (saver_) {
      saver_->save_soon();
    }
  }
}

std::int64_t Outbox::open(std::optional<std::int64_t> remembered) {
  const std::scoped_lock spool_lock(spool_mutex_);
  if (!spool_->was_opened()) {
    std::set<Sequence> unremembered = spool_->open(remembered);
    const Losses unreported = spool_->unreported_losses();
    {
      const std::scoped_lock lock(mutex_);
      removed_.merge(unremembered);
      unreported_ += unreported;
    }
    mirror_spool();
    if (spool_->size() > 0) {
      rewind();
    }
  }
  return spool_->last_alert();
}

Spool::Changes Outbox::unsaved(bool all) {
  const std::scoped_lock lock(mutex_);
  const auto unsaved_in = [&](Lane lane) {
    const Messages& messages = queue(lane).messages;
    return std::ranges::subrange(messages.upper_bound(saved_up_to_), messages.end());
  };
  Spool::Changes changes{.removed = removed_, .unreported = unreported_};
  if (all || !unsaved_in(Lane::records).empty() ||
      std::ranges::distance(unsaved_in(Lane::telemetry)) >= telemetry_batch) {
    for (const Lane lane : lanes) {
      for (const auto& [sequence, message] : unsaved_in(lane)) {
        changes.added.push_back({sequence, message});
      }
    }
    std::ranges::sort(changes.added, {}, &PendingMessage::sequence);
  }
  return changes;
}

std::int64_t Outbox::save(const Spool::Changes& changes) {
  const std::scoped_lock spool_lock(spool_mutex_);
  if (!changes.added.empty() || !changes.removed.empty()) {
    note_saved(changes, spool_->write(changes));
    mirror_spool();
  }
  return spool_->last_alert();
}

void Outbox::note_saved(const Spool::Changes& changes, const Losses& dropped) {
  const std::scoped_lock lock(mutex_);
  count(dropped);
  std::erase_if(removed_, [&](Sequence sequence) { return changes.removed.contains(sequence); });
  for (const auto& [sequence, message] : changes.added) {
    saved_up_to_ = sequence;
    // After a stall it may have been acknowledged while it was being written.
    if (!queue(lane_of(message.kind)).messages.contains(sequence)) {
      removed_.insert(sequence);
    }
  }
}

/// Replaces the saved messages in RAM with those of the spool, or with none if they are too many.
void Outbox::mirror_spool() {
  const bool is_small = spool_->used_bytes() <= max_mirrored_bytes;
  std::vector<PendingMessage> spooled;
  for (const Lane lane : lanes) {
    std::ranges::move(spool_->read(lane, before_all, is_small ? spool_->size() : 0),
                      std::back_inserter(spooled));
  }
  const std::scoped_lock lock(mutex_);
  for (Queue& lane : queues_) {
    while (!lane.messages.empty() && lane.messages.begin()->first <= saved_up_to_) {
      bytes_ -= bytes_of(lane.messages.extract(lane.messages.begin()).mapped());
    }
  }
  for (auto& [sequence, message] : spooled) {
    if (!removed_.contains(sequence)) {
      insert(sequence, std::move(message));
    }
  }
  unmirrored_ = is_small ? 0 : spool_->size();
  update_waiting();
}

void Outbox::insert(Sequence sequence, Message message) {
  bytes_ += bytes_of(message);
  Messages& messages = queue(lane_of(message.kind)).messages;
  messages.emplace(sequence, std::move(message));
}

void Outbox::remove(Sequence sequence) {
  for (Queue& lane : queues_) {
    const auto entry = lane.messages.extract(sequence);
    bytes_ -= entry ? bytes_of(entry.mapped()) : 0;
  }
  if (sequence <= saved_up_to_) {
    removed_.insert(sequence);
  }
}

void Outbox::make_room() {
  for (const MessageKind kind : order_of_dropping) {
    if (bytes_ <= max_bytes_) {
      return;
    }
    const Messages& messages = queue(lane_of(kind)).messages;
    for (auto next = messages.begin();
         next != messages.end() && bytes_ > size_after_dropping(max_bytes_);) {
      if (const auto& [sequence, message] = *next++; message.kind == kind) {
        count(Losses().add(kind, 1));
        remove(sequence);
      }
    }
  }
}

void Outbox::count(const Losses& losses) {
  unreported_ += losses;
  new_losses_ += losses;
  counters_.lost += losses.total();
}

void Outbox::update_waiting() {
  counters_.waiting = queue(Lane::records).messages.size() +
                      queue(Lane::telemetry).messages.size() +
                      (unmirrored_ - std::min<std::uint64_t>(unmirrored_, removed_.size()));
}

}  // namespace app::state
