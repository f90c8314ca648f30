#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "app/outputs/delivery/backpressure.hpp"
#include "app/outputs/delivery/settings.hpp"
#include "app/records/inventory.hpp"
#include "app/records/lines.hpp"
#include "app/records/memory.hpp"
#include "app/records/metric.hpp"

namespace app {

class LocalOutputs;
class OutputQueue;
namespace fleet {
class Forwarder;
class StatusFactory;
}  // namespace fleet
namespace state {
class StateDirectory;
}

/// What delivery needs from the run that feeds it. The functions are called on other threads.
struct DeliveryContext {
  /// The kinds for stdout and the other outputs.
  RecordKinds emitted{RecordKind::alert, RecordKind::status};
  /// For stdout.
  LineFormat format = append_json;
  /// In virtual time nothing is missed by waiting, so publish() waits instead of dropping.
  Backpressure backpressure;
  /// Called when stdout has lost its reader, to wake the run.
  std::function<void()> on_stdout_closed = [] {
  };
  /// Also gets the records it wants, once they are spooled: with a spool or a broker, on another
  /// thread than the publisher's. It must live until finish() returns.
  Sink* page = nullptr;
  int stdout_descriptor = 1;
};

/// Takes a run's records to the spool and then to stdout, the other outputs, the servers and the
/// page. A disk, a reader or a server that is slow or failing never holds up a live run.
class Delivery final : public Sink {
 public:
  /// Throws std::runtime_error if another process has the state directory, a later release wrote
  /// the spool, or an output cannot be opened.
  Delivery(const DeliverySettings& settings, const DeliveryContext& context);
  ~Delivery() override;

  RecordKinds wanted() const override { return wanted_; }
  /// Alerts and statuses come with their envelope filled. Call from one thread.
  void publish(const Record& record) override;

  /// Call before the first record, and again when the rules are reloaded.
  void describe(const Inventory& inventory);

  // The next four never wait for the disk. Call them from the thread that publishes.

  /// The vehicle of the last run with this state directory.
  std::optional<std::string> remembered_vehicle() const;
  /// The vehicle's memory as it stands after all that was published and kept, which is empty for a
  /// new vehicle. Nothing without a state directory.
  std::optional<Memory> restored(const std::string& vehicle) const;
  /// Saves the vehicle's streams and its open trip, if there is a state directory.
  void keep(const std::string& vehicle, const Memory& news);
  /// The vehicle that went by `unknown_vehicle` has told its VIN, and has no memory under it. What
  /// was remembered of the unknown one becomes its memory.
  void name_vehicle(const std::string& vehicle);

  /// Whether stdout has lost its reader, even if nothing was written since.
  bool stdout_closed() const;

  /// Safe on any thread; never waits.
  std::vector<Metric> metrics() const;

  /// Hands over what is queued, giving up after a few seconds on what is stuck, and logs what was
  /// sent, left in the spool or lost. Call after the last record.
  void finish();

 private:
  Backpressure backpressure_;
  std::shared_ptr<fleet::StatusFactory> statuses_;
  std::shared_ptr<LocalOutputs> outputs_;
  /// Null without a state directory.
  std::shared_ptr<state::StateDirectory> directory_;
  std::shared_ptr<fleet::Forwarder> forwarder_;
  /// Where records wait for their commit. Null if they need none.
  std::shared_ptr<OutputQueue> uncommitted_;
  bool has_finished_ = false;
  RecordKinds wanted_;
};

}  // namespace app
