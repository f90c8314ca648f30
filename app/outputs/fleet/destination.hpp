#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "app/outputs/fleet/sender.hpp"
#include "app/records/inventory.hpp"
#include "app/records/metric.hpp"

namespace app::fleet {

/// A server that records are forwarded to. Each has an outbox and a thread of its own, so that one
/// that is down holds up no other. The Forwarder makes one call at a time.
class Destination {
 public:
  virtual ~Destination() = default;

  /// For messages, as "the broker".
  virtual std::string name() const = 0;
  virtual RecordKinds wanted() const = 0;
  virtual void describe(const Inventory& inventory) = 0;

  /// For a record without an envelope: whether anything is sent because of it.
  virtual bool is_due(const Record& record) const = 0;
  /// Takes each record in turn, and appends what is to be sent for it.
  virtual void accept(const Record& record, std::vector<Message>& messages) = 0;
  /// What it has accepted is in the outbox.
  virtual void committed() = 0;

  /// These three are safe on any thread. There is no sender if the messages wait for a later run.
  virtual Outbox& outbox() const = 0;
  virtual Sender* sender() const = 0;
  /// `unspooled` counts the records that were lost before they reached any outbox.
  virtual std::vector<Metric> metrics(std::uint64_t unspooled) const = 0;
};

/// For a record with an envelope. Trips and trouble codes are as hard to replace as an alert.
inline MessageKind message_kind(const Record& record) {
  const auto* status = std::get_if<Status>(&record.body);
  return status != nullptr && status->diagnosis() == nullptr ? MessageKind::status
                                                             : MessageKind::alert;
}

}  // namespace app::fleet
