#include "app/outputs/delivery/delivery.hpp"

#include <spdlog/spdlog.h>

#include "app/outputs/delivery/local_outputs.hpp"
#include "app/outputs/delivery/memory_keeper.hpp"
#include "app/outputs/fleet/forwarder.hpp"

namespace app {
namespace {

/// Lets the local outputs see records only once they are committed.
class SpoolWriter final : public Writer {
 public:
  /// `memory` is null without a state directory.
  SpoolWriter(std::shared_ptr<fleet::Forwarder> forwarder, std::shared_ptr<MemoryKeeper> memory,
              std::shared_ptr<fleet::StatusFactory> statuses, std::shared_ptr<Sink> outputs)
      : forwarder_(std::move(forwarder)),
        memory_(std::move(memory)),
        statuses_(std::move(statuses)),
        outputs_(std::move(outputs)) {}

  std::size_t write(std::span<const Record> records) override {
    const std::vector<Record> incidents = forwarder_->commit(records);
    // After the spool: an alert that is raised twice does less harm than one that is lost.
    const auto problems = memory_ ? memory_->commit(records) : std::vector<std::string>();
    show(records);
    show(incidents);
    report(problems);
    return records.size();
  }

  /// Spares the spool's thread a wake-up for each reading that is only passing through.
  bool try_write(const Record& record) override {
    if (!forwarder_->absorb(record)) {
      return false;
    }
    outputs_->publish(record);
    return true;
  }

  void close() override {
    report(memory_ ? memory_->close() : std::vector<std::string>());
    show(forwarder_->close());
  }

 private:
  void report(const std::vector<std::string>& problems) {
    for (const std::string& problem : problems) {
      spdlog::error("{}", problem);
      const std::array status{statuses_->degraded(problem)};
      const std::vector<Record> incidents = forwarder_->commit(status);
      show(status);
      show(incidents);
    }
  }

  void show(std::span<const Record> records) {
    for (const Record& record : records) {
      outputs_->publish(record);
    }
  }

  std::shared_ptr<fleet::Forwarder> forwarder_;
  std::shared_ptr<MemoryKeeper> memory_;
  std::shared_ptr<fleet::StatusFactory> statuses_;
  std::shared_ptr<Sink> outputs_;
};

}  // namespace

struct Delivery::Parts {
  fleet::Settings settings;
  Backpressure backpressure;
  std::shared_ptr<fleet::StatusFactory> statuses = std::make_shared<fleet::StatusFactory>();
  std::shared_ptr<LocalOutputs> outputs;
  /// Both are unset without a state directory or a server.
  std::shared_ptr<fleet::Forwarder> forwarder;
  std::shared_ptr<OutputQueue> spool;
  /// Unset without a state directory.
  std::shared_ptr<MemoryKeeper> memory;
  bool finished = false;

  Sink& first_stage() const { return spool ? static_cast<Sink&>(*spool) : *outputs; }
};

Delivery::Delivery(const DeliverySettings& settings, const DeliveryContext& context)
    : parts_(std::make_unique<Parts>()) {
  Parts& parts = *parts_;
  parts.settings = settings.fleet;
  parts.backpressure = context.backpressure;
  parts.outputs = std::make_shared<LocalOutputs>(settings.outputs, context, parts.statuses);
  wanted_ = parts.outputs->wanted();
  if (!settings.fleet.forwards()) {
    return;
  }
  if (!settings.fleet.state_directory) {
    spdlog::warn("without --state-dir, what no server has acknowledged is lost at a stop");
  }
  parts.forwarder = std::make_shared<fleet::Forwarder>(settings.fleet, parts.statuses);
  wanted_.add(parts.forwarder->wanted());
  if (settings.fleet.state_directory) {
    parts.memory = std::make_shared<MemoryKeeper>(*settings.fleet.state_directory);
  }
  parts.spool = std::make_shared<OutputQueue>(
      OutputQueue::Settings{"the spool", wanted_, parts.backpressure, disk_stop_timeout},
      std::make_unique<SpoolWriter>(parts.forwarder, parts.memory, parts.statuses, parts.outputs),
      parts.statuses);
}

Delivery::~Delivery() {
  finish();
}

void Delivery::publish(const Record& record) {
  parts_->statuses->follow(record);
  parts_->first_stage().publish(record);
}

void Delivery::describe(const Inventory& inventory) {
  if (parts_->forwarder) {
    parts_->forwarder->describe(inventory);
  }
}

std::optional<std::string> Delivery::remembered_vehicle() const {
  const auto& directory = parts_->settings.state_directory;
  return directory ? fleet::StateDirectory(*directory).remembered_vehicle() : std::nullopt;
}

std::optional<Memory> Delivery::restored(const std::string& /*vehicle*/) const {
  return parts_->memory ? std::optional(parts_->memory->restored()) : std::nullopt;
}

void Delivery::name_vehicle(const std::string& /*vehicle*/) {}

void Delivery::keep(const std::string& /*vehicle*/, const Memory& news) {
  if (parts_->memory) {
    parts_->memory->keep(news);
  }
}

bool Delivery::stdout_closed() const {
  return parts_->outputs->stdout_closed();
}

std::vector<Metric> Delivery::metrics() const {
  std::vector<Metric> metrics = parts_->outputs->metrics();
  const std::vector<Metric> forwarding = parts_->forwarder
                                             ? parts_->forwarder->metrics(parts_->spool->dropped())
                                             : fleet::broker_metrics({}, 0);
  metrics.insert(metrics.end(), forwarding.begin(), forwarding.end());
  return metrics;
}

void Delivery::finish() {
  if (std::exchange(parts_->finished, true)) {
    return;
  }
  if (parts_->spool) {
    parts_->spool->finish();
  }
  parts_->outputs->finish();
  if (parts_->forwarder) {
    parts_->forwarder->drain([&] { return parts_->backpressure.applies(); });
    parts_->forwarder->log_outcome(parts_->spool->dropped());
  }
}

}  // namespace app
