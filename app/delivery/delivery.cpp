#include "app/delivery/delivery.hpp"

#include <spdlog/spdlog.h>

#include "app/delivery/audience.hpp"
#include "app/fleet/forwarder.hpp"

namespace app {
namespace {

/// Lets the audience see records only once they are committed.
class SpoolOutlet final : public Outlet {
 public:
  SpoolOutlet(std::shared_ptr<fleet::Forwarder> forwarder, std::shared_ptr<Sink> audience)
      : forwarder_(std::move(forwarder)), audience_(std::move(audience)) {}

  std::size_t write(std::span<const Record> records) override {
    const std::vector<Record> trouble = forwarder_->commit(records);
    show(records);
    show(trouble);
    return records.size();
  }

  void close() override { show(forwarder_->close()); }

 private:
  void show(std::span<const Record> records) {
    for (const Record& record : records) {
      audience_->publish(record);
    }
  }

  std::shared_ptr<fleet::Forwarder> forwarder_;
  std::shared_ptr<Sink> audience_;
};

void log_outcome(const DeliveryCounters& counters, const fleet::Settings& settings) {
  if (counters.dropped_from_stdout > 0) {
    spdlog::warn("stdout was blocked or failing: up to {} records were dropped",
                 counters.dropped_from_stdout);
  }
  if (counters.dropped_from_file > 0) {
    spdlog::warn("the output file was blocked or failing: up to {} records were dropped",
                 counters.dropped_from_file);
  }
  if (!settings.broker && !settings.state_directory) {
    return;
  }
  const bool kept = settings.state_directory && !counters.spool_failing;
  const bool lost = counters.dropped_from_spool > 0 || (counters.waiting > 0 && !kept);
  spdlog::log(lost ? spdlog::level::warn : spdlog::level::info,
              "messages for the broker: {} acknowledged, {} {}, {} dropped", counters.acknowledged,
              counters.waiting,
              kept ? "left in the spool" : "undelivered with no spool to keep them",
              counters.dropped_from_spool);
}

}  // namespace

struct Delivery::Parts {
  fleet::Settings settings;
  Patience patience;
  std::shared_ptr<fleet::Reporter> reporter = std::make_shared<fleet::Reporter>();
  std::shared_ptr<Audience> audience;
  /// Both are unset without a state directory or a broker.
  std::shared_ptr<fleet::Forwarder> forwarder;
  std::shared_ptr<Relay> spool;
  bool finished = false;

  Sink& entrance() const { return spool ? static_cast<Sink&>(*spool) : *audience; }
};

Delivery::Delivery(const DeliverySettings& settings, const DeliveryContext& context)
    : parts_(std::make_unique<Parts>()) {
  Parts& parts = *parts_;
  parts.settings = settings.fleet;
  parts.patience = patience_of(context);
  parts.audience = std::make_shared<Audience>(settings.output, context, parts.reporter);
  if (!settings.fleet.broker && !settings.fleet.state_directory) {
    return;
  }
  if (!settings.fleet.state_directory) {
    spdlog::warn("without --state-dir, what the broker has not acknowledged is lost at a stop");
  }
  parts.forwarder = std::make_shared<fleet::Forwarder>(settings.fleet, parts.reporter);
  RecordKinds kinds = parts.audience->wanted();
  kinds.add(parts.forwarder->wanted());
  parts.spool = std::make_shared<Relay>(
      Relay::Settings{"the spool", kinds, parts.patience, disk_stop_timeout},
      std::make_unique<SpoolOutlet>(parts.forwarder, parts.audience), parts.reporter);
}

Delivery::~Delivery() {
  finish();
}

RecordKinds Delivery::wanted() const {
  return parts_->entrance().wanted();
}

void Delivery::publish(const Record& record) {
  parts_->reporter->follow(record);
  parts_->entrance().publish(record);
}

void Delivery::describe(const fleet::Inventory& inventory) {
  if (parts_->forwarder) {
    parts_->forwarder->describe(inventory);
  }
}

std::optional<std::string> Delivery::remembered_vehicle() const {
  const auto& directory = parts_->settings.state_directory;
  return directory ? fleet::StateDirectory(*directory).remembered_vehicle() : std::nullopt;
}

bool Delivery::stdout_closed() const {
  return parts_->audience->stdout_closed();
}

DeliveryCounters Delivery::counters() const {
  DeliveryCounters counters{.dropped_from_stdout = parts_->audience->dropped_from_stdout(),
                            .dropped_from_file = parts_->audience->dropped_from_file()};
  if (parts_->forwarder) {
    const fleet::Outbox::Tally& tally = parts_->forwarder->tally();
    counters.dropped_from_spool = tally.lost + parts_->spool->dropped();
    counters.waiting = tally.waiting;
    counters.acknowledged = tally.acknowledged;
    counters.broker_connected = parts_->forwarder->connected();
    counters.spool_failing = tally.disk_failing;
  }
  return counters;
}

void Delivery::finish() {
  if (std::exchange(parts_->finished, true)) {
    return;
  }
  if (parts_->spool) {
    parts_->spool->finish();
  }
  parts_->audience->finish();
  if (parts_->forwarder) {
    parts_->forwarder->drain([&] { return parts_->patience.lasts(); });
  }
  log_outcome(counters(), parts_->settings);
}

}  // namespace app
