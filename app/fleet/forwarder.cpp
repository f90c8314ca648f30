#include "app/fleet/forwarder.hpp"

#include <fstream>

#include <spdlog/spdlog.h>

#include "app/fleet/mqtt/topics.hpp"
#include "app/records/lines.hpp"

namespace app::fleet {
namespace {

using Clock = std::chrono::steady_clock;

/// Ends the client id. It is the same after a restart, so that the broker closes the dead
/// connection at once instead of publishing its will later, over the new run's status.
std::string device_id(const Settings& settings) {
  std::string identity;
  std::ifstream("/etc/machine-id") >> identity;
  identity += settings.state_directory
                  ? std::filesystem::absolute(*settings.state_directory).string()
                  : std::to_string(::getpid());
  return fmt::format("{:08x}", static_cast<std::uint32_t>(std::hash<std::string>{}(identity)));
}

/// `record` is an alert or a status.
Message to_message(const Record& record) {
  const std::string& vehicle = record.envelope()->vehicle;
  const bool alert = record.kind() == RecordKind::alert;
  // Trouble codes are as hard to replace as an alert.
  const bool precious = alert || std::get<Status>(record.body).diagnosis() != nullptr;
  return {.kind = precious ? MessageKind::alert : MessageKind::status,
          .topic = alert ? alerts_topic(vehicle) : status_topic(vehicle),
          .payload = to_json(record),
          .retained = record.is_presence()};
}

}  // namespace

Forwarder::Forwarder(const Settings& settings, std::shared_ptr<StatusFactory> statuses)
    : statuses_(std::move(statuses)),
      directory_(settings.state_directory),
      outbox_(std::make_shared<Outbox>(settings.state_directory, settings.spool_bytes)) {
  if (settings.broker) {
    uplink_ = std::make_shared<Uplink>(*settings.broker, device_id(settings), outbox_, statuses_);
  }
  if (settings.telemetry_period) {
    telemetry_.emplace(*settings.telemetry_period);
  }
  if (settings.home_assistant) {
    home_assistant_.emplace(telemetry_.has_value());
  }
}

RecordKinds Forwarder::wanted() const {
  RecordKinds kinds{RecordKind::alert, RecordKind::status};
  if (telemetry_) {
    kinds.add(RecordKind::value);
  }
  return kinds;
}

void Forwarder::describe(const Inventory& inventory) {
  {
    const std::scoped_lock lock(mutex_);
    if (telemetry_) {
      telemetry_->describe(inventory);
    }
    if (home_assistant_) {
      home_assistant_->describe(inventory);
    }
  }
  tell_uplink();
}

bool Forwarder::absorb(const Record& record) {
  const std::scoped_lock lock(mutex_);
  if (record.envelope() != nullptr || (telemetry_ && telemetry_->is_due(record.t))) {
    return false;
  }
  if (telemetry_) {
    telemetry_->accept(record);
  }
  return true;
}

std::vector<Record> Forwarder::commit(std::span<const Record> records) {
  const std::vector<Message> messages = to_messages(records);
  if (messages.empty()) {
    return {};
  }
  outbox_->add(messages, Clock::now());
  {
    const std::scoped_lock lock(mutex_);
    for (const Record& record : records) {
      follow(record);
    }
  }
  std::vector<Record> incidents = report_incidents(Clock::now() >= next_loss_report_);
  tell_uplink();
  if (directory_ && vehicle_ != remembered_vehicle_ && vehicle_ != unknown_vehicle) {
    remembered_vehicle_ = vehicle_;
    directory_->remember_vehicle(vehicle_);
  }
  return incidents;
}

std::vector<Message> Forwarder::to_messages(std::span<const Record> records) {
  const std::scoped_lock lock(mutex_);
  std::vector<Message> messages;
  for (const Record& record : records) {
    if (const auto snapshot = telemetry_ ? telemetry_->accept(record) : std::nullopt) {
      const Envelope envelope = statuses_->envelope();
      messages.push_back({.kind = MessageKind::telemetry,
                          .topic = telemetry_topic(envelope.vehicle),
                          .payload = to_json(*snapshot, envelope)});
    }
    if (record.envelope() != nullptr) {
      messages.push_back(to_message(record));
    }
  }
  return messages;
}

void Forwarder::follow(const Record& record) {
  if (const Envelope* envelope = record.envelope()) {
    vehicle_ = envelope->vehicle;
  }
  if (record.is_presence()) {
    presence_ = std::get<Status>(record.body);
  }
  if (const auto* alert = std::get_if<Alert>(&record.body); alert != nullptr && home_assistant_) {
    home_assistant_->accept(*alert);
  }
}

std::vector<Record> Forwarder::report_incidents(bool with_losses) {
  std::vector<Record> reports;
  for (const std::string& incident : outbox_->take_incidents()) {
    spdlog::error("{}", incident);
    const Message message = to_message(reports.emplace_back(statuses_->degraded(incident)));
    outbox_->add({&message, 1}, Clock::now());
  }
  // This status is not spooled: the broker gets one for all losses when it can next be reached.
  const Losses losses = with_losses ? outbox_->take_new_losses() : Losses{};
  if (losses.total() > 0) {
    spdlog::error("{}", losses.describe());
    reports.push_back(statuses_->degraded(losses.describe()));
    next_loss_report_ = Clock::now() + loss_report_period;
  }
  return reports;
}

void Forwarder::tell_uplink() {
  const std::scoped_lock lock(mutex_);
  if (uplink_ && !vehicle_.empty()) {
    uplink_->update(std::make_shared<const RetainedState>(RetainedState{
        .vehicle = vehicle_,
        .presence = presence_,
        .payloads = home_assistant_ ? home_assistant_->payloads(vehicle_) : RetainedPayloads{}}));
  }
}

std::vector<Record> Forwarder::close() {
  outbox_->save(Clock::now());
  return report_incidents(true);
}

void Forwarder::drain(const std::function<bool()>& may_wait) {
  if (uplink_) {
    uplink_->finish(may_wait);
  }
}

}  // namespace app::fleet
