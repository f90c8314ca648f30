#include "app/outputs/fleet/forwarder.hpp"

#include <algorithm>
#include <set>

#include <spdlog/spdlog.h>

#include "app/outputs/fleet/http/http_destination.hpp"

namespace app::fleet {

Forwarder::Forwarder(const Settings& settings, std::shared_ptr<StatusFactory> statuses)
    : statuses_(std::move(statuses)) {
  if (settings.state_directory) {
    directory_ = std::make_shared<StateDirectory>(*settings.state_directory);
  }
  const SpoolPlace place{directory_, settings.spool_bytes};
  // Beside another server, a spool for a broker that may never come would only fill up.
  if (settings.broker || settings.servers.empty()) {
    destinations_.push_back(make_broker_destination(settings, place, statuses_));
  }
  for (const HttpServer& server : settings.servers) {
    destinations_.push_back(make_http_destination(server, place, statuses_));
  }
}

RecordKinds Forwarder::wanted() const {
  RecordKinds kinds;
  for (const auto& destination : destinations_) {
    kinds.add(destination->wanted());
  }
  return kinds;
}

void Forwarder::describe(const Inventory& inventory) {
  const std::scoped_lock lock(mutex_);
  for (const auto& destination : destinations_) {
    destination->describe(inventory);
  }
}

bool Forwarder::absorb(const Record& record) {
  const std::scoped_lock lock(mutex_);
  const auto is_due = [&](const auto& destination) {
    return destination->is_due(record);
  };
  if (record.envelope() != nullptr || std::ranges::any_of(destinations_, is_due)) {
    return false;
  }
  std::vector<Message> none;
  for (const auto& destination : destinations_) {
    destination->accept(record, none);
  }
  return true;
}

std::vector<Record> Forwarder::commit(std::span<const Record> records) {
  spool(records);
  std::vector<Record> incidents =
      report_incidents(Outbox::Instant::clock::now() >= next_loss_report_);
  announce_commit();
  remember_vehicle(records);
  return incidents;
}

void Forwarder::spool(std::span<const Record> records) {
  for (const auto& destination : destinations_) {
    std::vector<Message> messages;
    {
      const std::scoped_lock lock(mutex_);
      for (const Record& record : records) {
        destination->accept(record, messages);
      }
    }
    if (!messages.empty()) {
      destination->outbox().add(messages, Outbox::Instant::clock::now());
    }
  }
}

std::vector<Record> Forwarder::report_incidents(bool with_losses) {
  // One failing disk fails every outbox in the same words.
  std::set<std::string> incidents;
  for (const auto& destination : destinations_) {
    std::ranges::move(destination->outbox().take_incidents(),
                      std::inserter(incidents, incidents.end()));
  }
  std::vector<Record> reports;
  for (const std::string& incident : incidents) {
    spdlog::error("{}", incident);
    reports.push_back(statuses_->degraded(incident));
  }
  spool(reports);
  // These statuses are not spooled: a server gets one for all its losses when it is next reached.
  for (const auto& destination : destinations_) {
    if (const Losses losses = with_losses ? destination->outbox().take_new_losses() : Losses{};
        losses.total() > 0) {
      const std::string detail = losses.describe(destination->name());
      spdlog::error("{}", detail);
      reports.push_back(statuses_->degraded(detail));
      next_loss_report_ = Outbox::Instant::clock::now() + loss_report_period;
    }
  }
  return reports;
}

void Forwarder::announce_commit() {
  const std::scoped_lock lock(mutex_);
  for (const auto& destination : destinations_) {
    destination->committed();
  }
}

void Forwarder::remember_vehicle(std::span<const Record> records) {
  for (const Record& record : records) {
    const Envelope* envelope = record.envelope();
    if (directory_ && envelope != nullptr && envelope->vehicle != remembered_vehicle_ &&
        envelope->vehicle != unknown_vehicle) {
      remembered_vehicle_ = envelope->vehicle;
      directory_->remember_vehicle(remembered_vehicle_);
    }
  }
}

std::vector<Record> Forwarder::close() {
  for (const auto& destination : destinations_) {
    destination->outbox().save(Outbox::Instant::clock::now());
  }
  return report_incidents(true);
}

void Forwarder::drain(const std::function<bool()>& may_wait) {
  std::vector<Sender*> senders;
  for (const auto& destination : destinations_) {
    if (Sender* sender = destination->sender()) {
      senders.emplace_back(sender)->begin_draining();
    }
  }
  for (Sender* sender : senders) {
    sender->finish(may_wait);
  }
}

std::vector<Metric> Forwarder::metrics(std::uint64_t unspooled) const {
  std::vector<Metric> all;
  for (const auto& destination : destinations_) {
    std::ranges::move(destination->metrics(unspooled), std::back_inserter(all));
  }
  return all;
}

void Forwarder::log_outcome(std::uint64_t unspooled) const {
  for (const auto& destination : destinations_) {
    const Outbox::Counters& messages = destination->outbox().counters();
    const std::uint64_t dropped = messages.lost + unspooled;
    const bool kept = directory_ && !messages.disk_failing;
    const bool lost = dropped > 0 || (messages.waiting > 0 && !kept);
    spdlog::log(lost ? spdlog::level::warn : spdlog::level::info,
                "messages for {}: {} acknowledged, {} {}, {} dropped", destination->name(),
                messages.acknowledged.load(), messages.waiting.load(),
                kept ? "left in the spool" : "undelivered with no spool to keep them", dropped);
  }
}

}  // namespace app::fleet
