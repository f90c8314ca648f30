#include "app/outputs/fleet/mqtt/broker_destination.hpp"

#include <fstream>

#include <fmt/format.h>
#include <unistd.h>

#include "app/outputs/fleet/mqtt/topics.hpp"
#include "app/outputs/fleet/mqtt/uplink.hpp"
#include "app/outputs/fleet/telemetry.hpp"
#include "app/records/lines.hpp"

namespace app::fleet {
namespace {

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

std::string topic_of(const Record& record) {
  const std::string& vehicle = record.envelope()->vehicle;
  if (record.kind() == RecordKind::trip) {
    return trips_topic(vehicle);
  }
  return record.kind() == RecordKind::alert ? alerts_topic(vehicle) : status_topic(vehicle);
}

class BrokerDestination final : public Destination {
 public:
  BrokerDestination(const Settings& settings, const SpoolPlace& place,
                    std::shared_ptr<StatusFactory> statuses)
      : statuses_(std::move(statuses)), outbox_(std::make_shared<Outbox>(place)) {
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

  std::string name() const override { return "the broker"; }

  RecordKinds wanted() const override {
    RecordKinds kinds{RecordKind::alert, RecordKind::status, RecordKind::trip};
    if (telemetry_) {
      kinds.add(RecordKind::value);
    }
    if (home_assistant_) {
      kinds.add(RecordKind::position);
    }
    return kinds;
  }

  void describe(const Inventory& inventory) override {
    if (telemetry_) {
      telemetry_->describe(inventory);
    }
    if (home_assistant_) {
      home_assistant_->describe(inventory);
    }
    committed();
  }

  bool is_due(const Record& record) const override {
    return (telemetry_ && telemetry_->is_due(record.t)) ||
           (home_assistant_ && home_assistant_->is_due(record));
  }

  void accept(const Record& record, std::vector<Message>& messages) override {
    if (const auto snapshot = telemetry_ ? telemetry_->accept(record) : std::nullopt) {
      const Envelope envelope = statuses_->envelope();
      messages.push_back({.kind = MessageKind::telemetry,
                          .topic = telemetry_topic(envelope.vehicle),
                          .payload = to_json(*snapshot, envelope)});
    }
    if (const Envelope* envelope = record.envelope()) {
      vehicle_ = envelope->vehicle;
      messages.push_back(
          {message_kind(record), topic_of(record), to_json(record), record.is_presence()});
    }
    if (record.is_presence()) {
      presence_ = std::get<Status>(record.body);
    }
    if (home_assistant_) {
      home_assistant_->accept(record);
    }
  }

  void committed() override {
    if (uplink_ && !vehicle_.empty()) {
      uplink_->update(std::make_shared<const RetainedState>(RetainedState{
          .vehicle = vehicle_,
          .presence = presence_,
          .payloads = home_assistant_ ? home_assistant_->payloads(vehicle_) : RetainedPayloads{}}));
    }
  }

  Outbox& outbox() const override { return *outbox_; }
  Sender* sender() const override { return uplink_.get(); }

  std::vector<Metric> metrics(std::uint64_t unspooled) const override {
    std::vector<Metric> all = broker_metrics(outbox_->counters(), unspooled);
    if (uplink_) {
      all.push_back(
          {"broker_connected", "1 while it is connected.", uplink_->connected() ? 1U : 0U});
    }
    return all;
  }

 private:
  std::shared_ptr<StatusFactory> statuses_;
  std::shared_ptr<Outbox> outbox_;
  std::shared_ptr<Uplink> uplink_;
  std::optional<Telemetry> telemetry_;
  std::optional<HomeAssistant> home_assistant_;
  /// Empty until the first record with an envelope.
  std::string vehicle_;
  std::optional<Status> presence_;
};

}  // namespace

std::unique_ptr<Destination> make_broker_destination(const Settings& settings,
                                                     const SpoolPlace& place,
                                                     std::shared_ptr<StatusFactory> statuses) {
  return std::make_unique<BrokerDestination>(settings, place, std::move(statuses));
}

std::vector<Metric> broker_metrics(const Outbox::Counters& counters, std::uint64_t unspooled) {
  return {
      {"spool_dropped_total", "Messages lost to a full spool.", counters.lost + unspooled},
      {"spool_waiting", "Messages that wait for the broker.", counters.waiting},
      {"spool_failing", "1 while the spool cannot be written.", counters.disk_failing ? 1U : 0U},
      {"broker_acknowledged_total", "Messages that the broker took.", counters.acknowledged}};
}

}  // namespace app::fleet
