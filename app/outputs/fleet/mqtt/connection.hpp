#pragma once

#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "app/outputs/fleet/sender.hpp"
#include "app/outputs/fleet/settings.hpp"

struct mosquitto;

namespace app::fleet {

enum class MqttVersion { v5, v311 };

/// Why a connection could not be made, or has ended.
class ConnectionError : public std::runtime_error {
 public:
  enum class Kind {
    /// The network or the broker is down, which may pass at any moment.
    unreachable,
    /// A password or certificate is wrong, which takes a person to mend.
    refused,
    /// The broker does not speak this version of MQTT.
    other_version,
  };

  ConnectionError(Kind kind, const std::string& cause) : std::runtime_error(cause), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

enum class PacketId : int {};

/// The broker's answer to one message. MQTT 3.1.1 has no way to say no.
struct Receipt {
  enum class Result {
    accepted,
    /// Not now: an access list or a quota is in the way.
    refused,
    /// Not ever: the message is too large or malformed.
    rejected,
  };

  PacketId packet{};
  Result result{};
  std::string reason;
};

/// One clean MQTT session through libmosquitto. Any call may throw ConnectionError, which ends it.
/// Destroying it without disconnect() makes the broker publish the will.
class Connection {
 public:
  /// Waits for the name lookup and the TCP handshake, which can take minutes.
  Connection(const Broker& broker, MqttVersion version, const std::string& client_id,
             const Message& will);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  /// Whether the broker has accepted the login.
  bool accepted() const { return accepted_; }

  /// Sends at QoS 1.
  PacketId publish(const Message& message);

  /// Waits for the broker, for `wake_descriptor` to be readable, or for the next keep-alive.
  void wait(int wake_descriptor);
  /// Reads and writes what can be, without waiting.
  std::vector<Receipt> exchange();

  void disconnect();

 private:
  void listen();
  void log_in(const Broker& broker);
  void secure(const Broker& broker);
  void check(int result) const;

  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
  bool tls_;
  bool accepted_ = false;
  /// The reason code with which the broker refused or ended the session; 0 if none.
  int refusal_ = 0;
  /// The first error that libmosquitto logged, which says more than the code it returns.
  std::string library_error_;
  int waits_since_hang_up_ = 0;
  /// Ids for messages that never left, counted down from zero.
  int unsendable_ = 0;
  std::vector<Receipt> receipts_;
};

}  // namespace app::fleet
