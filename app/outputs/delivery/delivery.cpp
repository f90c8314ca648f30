#include "app/outputs/delivery/delivery.hpp"

#include <spdlog/spdlog.h>

#include "app/outputs/delivery/local_outputs.hpp"
#include "app/outputs/fleet/forwarder.hpp"

namespace app {
namespace {

/// Lets the local outputs see records only once they are committed, or the disk has let them down.
class CommitWriter final : public Writer {
 public:
  CommitWriter(std::shared_ptr<fleet::Forwarder> forwarder, std::shared_ptr<Sink> outputs)
      : forwarder_(std::move(forwarder)), outputs_(std::move(outputs)) {}

  std::size_t write(std::span<const Record> records) override {
    const std::vector<Record> troubles = forwarder_->commit();
    show(records);
    show(troubles);
    return records.size();
  }

  /// Spares the queue's thread a wake-up for each reading that is only passing through.
  bool try_write(const Record& record) override {
    if (forwarder_->has_news()) {
      return false;
    }
    outputs_->publish(record);
    return true;
  }

  void close() override { show(forwarder_->close(disk_stop_timeout)); }

 private:
  void show(std::span<const Record> records) {
    for (const Record& record : records) {
      outputs_->publish(record);
    }
  }

  std::shared_ptr<fleet::Forwarder> forwarder_;
  std::shared_ptr<Sink> outputs_;
};

std::shared_ptr<state::StateDirectory> open_directory(const DeliverySettings& settings,
                                                      const Backpressure& backpressure) {
  if (!settings.state_directory) {
    return nullptr;
  }
  state::DiskTiming timing = settings.disk_timing;
  if (backpressure.lossless) {
    // Nothing is missed by waiting, and a burst of virtual hours can keep a sound disk busy.
    timing.max_wait = disk_stop_timeout;
  }
  return state::StateDirectory::open(*settings.state_directory, timing);
}

}  // namespace

Delivery::Delivery(const DeliverySettings& settings, const DeliveryContext& context)
    : backpressure_(context.backpressure),
      statuses_(std::make_shared<fleet::StatusFactory>()),
      outputs_(std::make_shared<LocalOutputs>(settings.output_file, context, statuses_)),
      directory_(open_directory(settings, backpressure_)),
      forwarder_(std::make_shared<fleet::Forwarder>(settings.fleet, directory_, statuses_)),
      wanted_(outputs_->wanted()) {
  if (!settings.records_outlive_run()) {
    return;
  }
  if (!directory_) {
    spdlog::warn("without --state-dir, what no server has acknowledged is lost at a stop");
  }
  wanted_.add(forwarder_->wanted());
  // The writer bounds each of its waits by itself, so this timeout is only a last resort.
  uncommitted_ = std::make_shared<OutputQueue>(
      OutputQueue::Settings{"the spool", wanted_, backpressure_, 3 * disk_stop_timeout},
      std::make_unique<CommitWriter>(forwarder_, outputs_), statuses_);
}

Delivery::~Delivery() {
  finish();
}

void Delivery::publish(const Record& record) {
  statuses_->follow(record);
  if (uncommitted_) {
    forwarder_->accept(record);
    uncommitted_->publish(record);
  } else {
    outputs_->publish(record);
  }
}

void Delivery::describe(const Inventory& inventory) {
  forwarder_->describe(inventory);
}

std::optional<std::string> Delivery::remembered_vehicle() const {
  return directory_ ? directory_->remembered_vehicle() : std::nullopt;
}

std::optional<Memory> Delivery::restored(const std::string& vehicle) const {
  return directory_ ? std::optional(directory_->recall(vehicle)) : std::nullopt;
}

void Delivery::keep(const std::string& vehicle, const Memory& news) {
  if (directory_) {
    directory_->keep(vehicle, news);
  }
}

void Delivery::name_vehicle(const std::string& vehicle) {
  if (directory_) {
    directory_->name_vehicle(vehicle);
  }
}

bool Delivery::stdout_closed() const {
  return outputs_->stdout_closed();
}

std::vector<Metric> Delivery::metrics() const {
  std::vector<Metric> metrics = outputs_->metrics();
  std::ranges::move(forwarder_->metrics(), std::back_inserter(metrics));
  return metrics;
}

void Delivery::finish() {
  if (std::exchange(has_finished_, true)) {
    return;
  }
  if (uncommitted_) {
    uncommitted_->finish();
  }
  outputs_->finish();
  if (uncommitted_) {
    forwarder_->drain([&] { return backpressure_.applies(); });
  }
}

}  // namespace app
