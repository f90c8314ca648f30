#include <fstream>

#include <fmt/format.h>
#include <unistd.h>

#include "app/outputs/fleet/destination.hpp"
#include "app/outputs/fleet/mqtt/topics.hpp"
#include "app/outputs/fleet/mqtt/uplink.hpp"
#include "app/outputs/fleet/telemetry.hpp"
#include "app/records/lines.hpp"

namespace app::fleet {
namespace {

/// Ends the client id. It is the same after a restart, so that the broker closes the dead
/// connection at once instead of publishing its will later, over the new run's status.
std::string device_id(const state::StateDirectory* directory) {
  std::string identity;
  std::ifstream("/etc/machine-id") >> identity;
  identity += directory != nullptr ? std::filesystem::absolute(directory->path()).string()
                                   : std::to_string(::getpid());
  return fmt::format("{:08x}", static_cast<std::uint32_t>(std::hash<std::string>{}(identity)));
}

std::string topic_of(const Record& record) {
  const char* const unless_trip = record.kind() == RecordKind::alert ? "alerts" : "status";
  return vehicle_topic(record.envelope()->vehicle,
                       record.kind() == RecordKind::trip ? "trips" : unless_trip);
}

class BrokerDestination final : public Destination {
 public:
  BrokerDestination(const Settings& settings, const SharedParts& shared)
      : statuses_(shared.statuses) {
    id = "broker";
    name = "the broker";
    wanted = {RecordKind::alert, RecordKind::status, RecordKind::trip};
    outbox = shared.open_outbox("spool.db");
    if (settings.broker) {
      sender = uplink_ = std::make_shared<Uplink>(
          *settings.broker, device_id(shared.directory.get()), outbox, statuses_);
    }
    if (settings.telemetry_period) {
      telemetry_.emplace(*settings.telemetry_period);
      wanted.add(RecordKind::value);
    }
    if (settings.home_assistant) {
      home_assistant_.emplace(telemetry_.has_value());
      wanted.add(RecordKind::position);
    }
  }

  void describe(const Inventory& inventory) override {
    if (telemetry_) {
      telemetry_->describe(inventory);
    }
    if (home_assistant_) {
      home_assistant_->describe(inventory);
    }
    seal();
    release();
  }

  bool accept(const Record& record) override {
    const auto snapshot = telemetry_ ? telemetry_->accept(record) : std::nullopt;
    if (snapshot) {
      const Envelope envelope = statuses_->envelope();
      outbox->add({.kind = MessageKind::telemetry,
                   .topic = vehicle_topic(envelope.vehicle, "telemetry"),
                   .payload = to_json(*snapshot, envelope)});
    }
    if (record.envelope() != nullptr) {
      outbox->add({message_kind(record), topic_of(record), to_json(record), record.is_presence()});
    }
    if (const std::string* vehicle = present_vehicle(record)) {
      vehicle_ = *vehicle;
    }
    if (record.is_presence()) {
      presence_ = std::get<Status>(record.body);
    }
    const bool has_moved = home_assistant_ && home_assistant_->accept(record);
    return snapshot || has_moved || record.envelope() != nullptr;
  }

  void seal() override {
    if (uplink_ && !vehicle_.empty()) {
      sealed_ = std::make_shared<const RetainedState>(RetainedState{
          .vehicle = vehicle_,
          .presence = presence_,
          .payloads = home_assistant_ ? home_assistant_->payloads(vehicle_) : RetainedPayloads{}});
    }
  }

  void release() override {
    if (sealed_) {
      uplink_->update(sealed_);
    }
  }

 private:
  std::shared_ptr<StatusFactory> statuses_;
  std::shared_ptr<Uplink> uplink_;
  std::optional<Telemetry> telemetry_;
  std::optional<HomeAssistant> home_assistant_;
  /// Empty until a record shows which is there.
  std::string vehicle_;
  std::optional<Status> presence_;
  std::shared_ptr<const RetainedState> sealed_;
};

}  // namespace

std::unique_ptr<Destination> make_broker_destination(const Settings& settings,
                                                     const SharedParts& shared) {
  return std::make_unique<BrokerDestination>(settings, shared);
}

}  // namespace app::fleet
