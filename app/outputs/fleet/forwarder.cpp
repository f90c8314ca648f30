#include "app/outputs/fleet/forwarder.hpp"

#include <spdlog/spdlog.h>

namespace app::fleet {

Forwarder::Forwarder(const Settings& settings, std::shared_ptr<state::StateDirectory> directory,
                     std::shared_ptr<StatusFactory> statuses)
    : shared_{std::move(directory), settings.spool_bytes, std::move(statuses)} {
  // Beside another server, a spool for a broker that may never come would only fill up.
  if (settings.broker || settings.servers.empty()) {
    destinations_.push_back(make_broker_destination(settings, shared_));
  }
  for (const HttpServer& server : settings.servers) {
    destinations_.push_back(make_http_destination(server, shared_));
  }
}

RecordKinds Forwarder::wanted() const {
  RecordKinds kinds;
  for (const auto& destination : destinations_) {
    kinds.add(destination->wanted);
  }
  return kinds;
}

void Forwarder::describe(const Inventory& inventory) {
  const std::scoped_lock lock(mutex_);
  for (const auto& destination : destinations_) {
    destination->describe(inventory);
  }
}

void Forwarder::accept(const Record& record) {
  if (shared_.directory && record.envelope() != nullptr) {
    shared_.directory->note(record, [&] { add_to_outboxes(record); });
  } else {
    add_to_outboxes(record);
  }
}

void Forwarder::add_to_outboxes(const Record& record) {
  const std::scoped_lock lock(mutex_);
  for (const auto& destination : destinations_) {
    if (destination->accept(record) || record.envelope() != nullptr) {
      has_news_ = true;
    }
  }
}

std::vector<Record> Forwarder::commit(bool with_losses) {
  save_and_release();
  std::vector<Record> reports;
  const auto report = [&](const std::string& problem) {
    spdlog::error("{}", problem);
    return reports.emplace_back(shared_.statuses->degraded(problem));
  };
  if (shared_.directory) {
    for (const std::string& problem : shared_.directory->take_problems()) {
      accept(report(problem));
    }
  }
  if (!reports.empty()) {
    save_and_release();
  }
  // These statuses are not spooled: a server gets one for all its losses when it is next reached.
  for (const auto& destination : destinations_) {
    if (const auto losses = with_losses ? destination->outbox->take_new_losses() : Losses{};
        losses.total() > 0) {
      report(losses.describe(destination->name));
      next_loss_report_ = Clock::now() + loss_report_period;
    }
  }
  return reports;
}

void Forwarder::save_and_release() {
  std::unique_lock lock(mutex_);
  if (!has_news_.exchange(false)) {
    return;
  }
  for (const auto& destination : destinations_) {
    destination->outbox->seal();
    destination->seal();
  }
  if (shared_.directory) {
    lock.unlock();
    shared_.directory->commit();
    lock.lock();
  }
  for (const auto& destination : destinations_) {
    destination->outbox->release();
    destination->release();
  }
}

std::vector<Record> Forwarder::close(std::chrono::milliseconds disk_timeout) {
  if (shared_.directory) {
    shared_.directory->flush(disk_timeout);
  }
  return commit(true);
}

void Forwarder::drain(const std::function<bool()>& may_wait) {
  for (const auto& destination : destinations_) {
    if (destination->sender) {
      destination->sender->begin_draining();
    }
  }
  for (const auto& destination : destinations_) {
    if (destination->sender) {
      destination->sender->finish(may_wait);
    }
    const Outbox::Counters& messages = destination->outbox->counters();
    const bool kept = shared_.directory && !messages.disk_failing;
    const bool lost = messages.lost > 0 || (messages.waiting > 0 && !kept);
    spdlog::log(lost ? spdlog::level::warn : spdlog::level::info,
                "messages for {}: {} acknowledged, {} {}, {} dropped", destination->name,
                messages.acknowledged.load(), messages.waiting.load(),
                kept ? "left in the spool" : "undelivered with no spool to keep them",
                messages.lost.load());
  }
}

std::vector<Metric> Forwarder::metrics() const {
  std::vector<Metric> all;
  for (const auto& destination : destinations_) {
    const Outbox::Counters& messages = destination->outbox->counters();
    const std::string& id = destination->id;
    const std::string prefix = id == "broker" ? "spool" : id;
    all.insert(all.end(),
               {{prefix + "_dropped_total",
                 "Messages that the server rejected, or that a full spool lost.", messages.lost},
                {prefix + "_waiting", "Messages that wait for the server.", messages.waiting},
                {id == "broker" ? "spool_failing" : id + "_spool_failing",
                 "1 while the spool cannot be written.", messages.disk_failing ? 1U : 0U},
                {id + "_acknowledged_total", "Messages that it took.", messages.acknowledged}});
    if (destination->sender) {
      all.push_back({id + "_connected", "1 if it answered the latest try.",
                     destination->sender->connected() ? 1U : 0U});
    }
  }
  return all;
}

}  // namespace app::fleet
