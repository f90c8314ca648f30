#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "app/fleet/mqtt/uplink.hpp"
#include "app/fleet/telemetry.hpp"

namespace app::fleet {

/// A spool that stays full tells the user so once in this time.
constexpr std::chrono::minutes loss_report_period{1};

/// Store and forward: turns records into messages, commits them, and has the uplink send them.
class Forwarder {
 public:
  /// Throws as Outbox does.
  Forwarder(const Settings& settings, std::shared_ptr<StatusFactory> statuses);

  RecordKinds wanted() const;
  /// Safe on any thread; never waits for the disk.
  void describe(const Inventory& inventory);

  /// Takes a record that makes no message, and so needs no disk. False for any other.
  bool absorb(const Record& record);
  /// Waits for the disk. Returns statuses that tell the user of trouble with the spool.
  std::vector<Record> commit(std::span<const Record> records);
  /// Call after the last commit. Saves what is in memory, and returns statuses likewise.
  std::vector<Record> close();
  /// Call after close(). See Uplink::finish.
  void drain(const std::function<bool()>& may_wait);

  const Outbox::Counters& counters() const { return outbox_->counters(); }
  bool connected() const { return uplink_ && uplink_->connected(); }

 private:
  std::vector<Message> to_messages(std::span<const Record> records);
  void follow(const Record& record);
  std::vector<Record> report_incidents(bool with_losses);
  void tell_uplink();

  std::shared_ptr<StatusFactory> statuses_;
  std::optional<StateDirectory> directory_;
  std::shared_ptr<Outbox> outbox_;
  std::shared_ptr<Uplink> uplink_;
  std::string remembered_vehicle_;
  Outbox::Instant next_loss_report_;

  /// Guards what describe() touches.
  std::mutex mutex_;
  std::optional<Telemetry> telemetry_;
  std::optional<HomeAssistant> home_assistant_;
  /// Empty until the first alert or status.
  std::string vehicle_;
  std::optional<Status> presence_;
};

}  // namespace app::fleet
