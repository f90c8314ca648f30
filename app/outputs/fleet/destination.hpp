#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "app/outputs/fleet/sender.hpp"
#include "app/outputs/fleet/settings.hpp"
#include "app/outputs/fleet/status_factory.hpp"
#include "app/records/inventory.hpp"
#include "app/state/state_directory.hpp"

namespace app::fleet {

/// What all the destinations of a run share.
struct SharedParts {
  /// Null keeps the messages in memory.
  std::shared_ptr<state::StateDirectory> directory;
  /// For each.
  std::uint64_t spool_bytes = 0;
  std::shared_ptr<StatusFactory> statuses;

  /// Throws as StateDirectory::open_outbox().
  std::shared_ptr<Outbox> open_outbox(const std::string& file_name) const {
    return directory ? directory->open_outbox(file_name, spool_bytes)
                     : std::make_shared<Outbox>(spool_bytes);
  }
};

/// A server that records are forwarded to. Each has an outbox and a thread of its own, so that one
/// that is down holds up no other. The Forwarder makes one call at a time, and none may wait.
class Destination {
 public:
  virtual ~Destination() = default;

  virtual void describe(const Inventory& inventory) = 0;
  /// Takes each record in turn. Returns whether the server is to be sent something because of it.
  virtual bool accept(const Record& record) = 0;
  /// These follow the outbox's own, for what the server is sent beside its messages.
  virtual void seal() {}
  virtual void release() = 0;

  /// In the names of its metrics, as "broker".
  std::string id;
  /// For messages, as "the broker".
  std::string name;
  RecordKinds wanted;
  std::shared_ptr<Outbox> outbox;
  /// Null if the messages wait for a later run.
  std::shared_ptr<Sender> sender;
};

/// Without a broker in the settings, its messages wait for a run that has one.
std::unique_ptr<Destination> make_broker_destination(const Settings& settings,
                                                     const SharedParts& shared);
/// Its spool is a file named after its kind.
std::unique_ptr<Destination> make_http_destination(const HttpServer& server,
                                                   const SharedParts& shared);

/// For a record with an envelope. Trips and trouble codes are as hard to replace as an alert.
inline MessageKind message_kind(const Record& record) {
  const auto* status = std::get_if<Status>(&record.body);
  return status != nullptr && status->diagnosis() == nullptr ? MessageKind::status
                                                             : MessageKind::alert;
}

}  // namespace app::fleet
