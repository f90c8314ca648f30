#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "app/delivery/output_file.hpp"
#include "app/fleet/inventory.hpp"
#include "app/fleet/settings.hpp"
#include "app/records/record.hpp"

namespace app {

/// What delivery needs from the run that feeds it. The functions are called on other threads.
struct DeliveryContext {
  /// The kinds for stdout and the output file.
  RecordKinds emitted{RecordKind::alert, RecordKind::status};
  /// Appends a record's line for stdout, without the line end. JSON if unset.
  std::function<void(std::string&, const Record&)> format;
  /// In virtual time nothing is missed by waiting, so publish() waits instead of dropping.
  bool virtual_time = false;
  /// Whether the user has asked to stop, which cuts those waits short.
  std::function<bool()> stop_requested = [] {
    return false;
  };
  /// Called when a write finds that stdout has no reader, to wake the run.
  std::function<void()> on_stdout_closed = [] {
  };
  /// Also gets the records it wants, once they are spooled: with a spool or a broker, on another
  /// thread than the publisher's. It must live until finish() returns.
  Sink* page = nullptr;
  int stdout_descriptor = 1;
};

struct DeliverySettings {
  std::optional<OutputFile> output;
  fleet::Settings fleet;
};

struct DeliveryCounters {
  /// Records that stdout or the output file did not get, because it was blocked or failing.
  std::uint64_t dropped_from_stdout = 0;
  std::uint64_t dropped_from_file = 0;
  /// Messages that will never reach the broker.
  std::uint64_t dropped_from_spool = 0;
  /// Messages that wait for the broker, and those it has acknowledged.
  std::uint64_t waiting = 0;
  std::uint64_t acknowledged = 0;
  /// Unset without a broker.
  std::optional<bool> broker_connected;
  /// The spool cannot be written, so messages wait in memory.
  bool spool_failing = false;
};

/// Takes a run's records to the spool and then to stdout, the output file, the broker and the
/// page. A disk, a reader or a broker that is slow or failing never holds up a live run.
class Delivery final : public Sink {
 public:
  /// Throws std::runtime_error if another process has the state directory, a later release wrote
  /// the spool, or the output file's path is wrong.
  Delivery(const DeliverySettings& settings, const DeliveryContext& context);
  ~Delivery() override;

  RecordKinds wanted() const override;
  /// Alerts and statuses come with their envelope filled. Call from one thread.
  void publish(const Record& record) override;

  /// Call before the first record, and again when the rules are reloaded.
  void describe(const fleet::Inventory& inventory);

  /// The vehicle of the last run with this state directory.
  std::optional<std::string> remembered_vehicle() const;

  /// Whether stdout has lost its reader, even if nothing was written since. One system call.
  bool stdout_closed() const;

  /// Safe on any thread; never waits.
  DeliveryCounters counters() const;

  /// Hands over what is queued, giving up after a few seconds on what is stuck, and logs what was
  /// sent, left in the spool or lost. Call after the last record.
  void finish();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace app
