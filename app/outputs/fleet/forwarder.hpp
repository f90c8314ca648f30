#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "app/outputs/fleet/mqtt/broker_destination.hpp"

namespace app::fleet {

/// A spool that stays full tells the user so once in this time.
constexpr std::chrono::minutes loss_report_period{1};

/// Store and forward: commits records to the outbox of each destination, and has them sent.
class Forwarder {
 public:
  /// Throws as Outbox does.
  Forwarder(const Settings& settings, std::shared_ptr<StatusFactory> statuses);

  RecordKinds wanted() const;
  /// Safe on any thread; never waits for the disk.
  void describe(const Inventory& inventory);
  /// Takes a record that makes no message, and so needs no disk. False for any other.
  bool absorb(const Record& record);
  /// Waits for the disk. Returns statuses that tell the user of trouble with the spools.
  std::vector<Record> commit(std::span<const Record> records);
  /// Call after the last commit. Saves what is in memory, and returns statuses likewise.
  std::vector<Record> close();
  /// Call after close(). See Sender::finish.
  void drain(const std::function<bool()>& may_wait);

  /// `unspooled` counts the records that were lost on their way here. Safe on any thread.
  std::vector<Metric> metrics(std::uint64_t unspooled) const;
  void log_outcome(std::uint64_t unspooled) const;

 private:
  void spool(std::span<const Record> records);
  std::vector<Record> report_incidents(bool with_losses);
  void announce_commit();
  void remember_vehicle(std::span<const Record> records);

  std::shared_ptr<StatusFactory> statuses_;
  /// Null without a state directory.
  std::shared_ptr<StateDirectory> directory_;
  std::string remembered_vehicle_;
  Outbox::Instant next_loss_report_;
  /// Held for each call of a destination that is not safe on any thread.
  std::mutex mutex_;
  std::vector<std::unique_ptr<Destination>> destinations_;
};

}  // namespace app::fleet
