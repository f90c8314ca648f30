#include "app/outputs/fleet/mqtt/connection.hpp"

#include <array>
#include <cstring>
#include <utility>

#include <fmt/core.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <poll.h>

#include "app/platform/text/text_error.hpp"
#include "core/base/text.hpp"

namespace app::fleet {
namespace {

using Kind = ConnectionError::Kind;

constexpr int qos = 1;
/// The broker publishes the will after one and a half times this without a packet.
constexpr int keep_alive_seconds = 60;
/// Wakes in time to send a keep-alive within that margin.
constexpr int longest_wait_ms = keep_alive_seconds * 1000 / 4;

/// Each wait is followed by a read, so this is ample for what the broker sent before it hung up.
constexpr int max_waits_after_hang_up = 100;
constexpr const char* system_authorities = "/etc/ssl/certs";

mosquitto* new_client(const std::string& client_id, Connection* owner) {
  [[maybe_unused]] static const int initialised = mosquitto_lib_init();
  mosquitto* client = mosquitto_new(client_id.c_str(), true, owner);
  if (client == nullptr) {
    throw ConnectionError(Kind::unreachable, std::strerror(errno));
  }
  return client;
}

const char* name_or_null(const std::filesystem::path& file) {
  return file.empty() ? nullptr : file.c_str();
}

Receipt::Result result_for(int reason) {
  switch (reason) {
    case MQTT_RC_TOPIC_NAME_INVALID:
    case MQTT_RC_PACKET_TOO_LARGE:
    case MQTT_RC_PAYLOAD_FORMAT_INVALID:
      return Receipt::Result::rejected;
    default:
      return reason < MQTT_RC_UNSPECIFIED ? Receipt::Result::accepted : Receipt::Result::refused;
  }
}

/// Codes below 128 are those of MQTT 3.1.1.
ConnectionError explain_refusal(int code) {
  const char* reason =
      code < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(code) : mosquitto_reason_string(code);
  switch (code) {
    case CONNACK_REFUSED_PROTOCOL_VERSION:
    case MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION:
      return {Kind::other_version, reason};
    case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
    case CONNACK_REFUSED_NOT_AUTHORIZED:
    case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
    case MQTT_RC_NOT_AUTHORIZED:
      return {Kind::refused,
              "login refused: not authorised; check the user name and password (--mqtt-user, "
              "--mqtt-password-file) and the broker's access list"};
    default:
      return {Kind::unreachable, fmt::format("the broker says: {}", reason)};
  }
}

/// OpenSSL's errors end in their reason, as "error:0A000086:SSL routines::certificate verify
/// failed".
ConnectionError explain_tls_error(std::string_view logged) {
  const std::size_t colons = logged.rfind("::");
  const std::string_view reason =
      colons == std::string_view::npos ? logged : logged.substr(colons + 2);
  const auto refused = [&](std::string_view advice) {
    return ConnectionError(Kind::refused, fmt::format("TLS: {} ({})", advice, reason));
  };
  if (base::contains(reason, "host name")) {
    return refused("the broker's certificate is for another host name");
  }
  if (base::contains(reason, "verify failed")) {
    return refused(
        "the broker's certificate is not trusted; check --mqtt-ca, and that it is "
        "valid at this machine's date");
  }
  if (base::contains(reason, "alert")) {
    return refused("the broker refused the client certificate; check --mqtt-cert and --mqtt-key");
  }
  if (base::contains(reason, "Unable to load") || base::contains(reason, "inconsistent")) {
    return refused(
        "the files must be PEM, and the key must be unencrypted and fit the certificate");
  }
  return {Kind::unreachable, fmt::format("TLS: {}", reason)};
}

}  // namespace

Connection::Connection(const Broker& broker, MqttVersion version, const std::string& client_id,
                       const Message& will)
    : client_(new_client(client_id, this), mosquitto_destroy), tls_(broker.tls) {
  listen();
  check(mosquitto_int_option(client_.get(), MOSQ_OPT_PROTOCOL_VERSION,
                             version == MqttVersion::v5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311));
  check(mosquitto_int_option(client_.get(), MOSQ_OPT_TCP_NODELAY, 1));
  check(mosquitto_will_set(client_.get(), will.topic.c_str(), static_cast<int>(will.payload.size()),
                           will.payload.data(), qos, will.retained));
  log_in(broker);
  if (broker.tls) {
    secure(broker);
  }
  // The asynchronous form would try only the first address of a name.
  check(mosquitto_connect(client_.get(), broker.host.c_str(), broker.port, keep_alive_seconds));
}

void Connection::listen() {
  mosquitto_connect_callback_set(client_.get(), [](mosquitto*, void* owner, int code) {
    auto& self = *static_cast<Connection*>(owner);
    self.accepted_ = code == CONNACK_ACCEPTED;
    self.refusal_ = code;
  });
  mosquitto_disconnect_callback_set(client_.get(), [](mosquitto*, void* owner, int code) {
    if (code >= MQTT_RC_UNSPECIFIED) {
      static_cast<Connection*>(owner)->refusal_ = code;
    }
  });
  mosquitto_publish_v5_callback_set(
      client_.get(), [](mosquitto*, void* owner, int id, int reason, const mosquitto_property*) {
        static_cast<Connection*>(owner)->receipts_.push_back(
            {PacketId{id}, result_for(reason), mosquitto_reason_string(reason)});
      });
  mosquitto_log_callback_set(client_.get(),
                             [](mosquitto*, void* owner, int level, const char* line) {
                               auto& self = *static_cast<Connection*>(owner);
                               if (level == MOSQ_LOG_ERR && self.library_error_.empty()) {
                                 self.library_error_ = line;
                               }
                             });
}

void Connection::log_in(const Broker& broker) {
  if (broker.user.empty()) {
    return;
  }
  try {
    const bool has_password = !broker.password_file.empty();
    const std::string password = has_password ? read_secret(broker.password_file) : "";
    check(mosquitto_username_pw_set(client_.get(), broker.user.c_str(),
                                    has_password ? password.c_str() : nullptr));
  } catch (const TextError& error) {
    throw ConnectionError(Kind::refused, error.what());
  }
}

void Connection::secure(const Broker& broker) {
  // Left to itself, OpenSSL would ask for an encrypted key's phrase on the terminal.
  const auto no_pass_phrase = [](char*, int, int, void*) {
    return 0;
  };
  const int result = mosquitto_tls_set(client_.get(), name_or_null(broker.ca_file),
                                       broker.ca_file.empty() ? system_authorities : nullptr,
                                       name_or_null(broker.certificate_file),
                                       name_or_null(broker.key_file), no_pass_phrase);
  if (result != MOSQ_ERR_SUCCESS) {
    throw ConnectionError(Kind::refused, "cannot read --mqtt-ca, --mqtt-cert or --mqtt-key");
  }
}

PacketId Connection::publish(const Message& message) {
  int id = 0;
  const int result = mosquitto_publish(client_.get(), &id, message.topic.c_str(),
                                       static_cast<int>(message.payload.size()),
                                       message.payload.data(), qos, message.retained);
  if (result == MOSQ_ERR_OVERSIZE_PACKET || result == MOSQ_ERR_INVAL ||
      result == MOSQ_ERR_MALFORMED_UTF8) {
    const PacketId unsent{--unsendable_};
    receipts_.push_back({unsent, Receipt::Result::rejected, mosquitto_strerror(result)});
    return unsent;
  }
  check(result);
  return PacketId{id};
}

void Connection::wait(int wake_descriptor) {
  const auto events =
      static_cast<short>(POLLIN | POLLRDHUP | (mosquitto_want_write(client_.get()) ? POLLOUT : 0));
  std::array<pollfd, 2> watched{{{.fd = mosquitto_socket(client_.get()), .events = events},
                                 {.fd = wake_descriptor, .events = POLLIN}}};
  ::poll(watched.data(), watched.size(), receipts_.empty() ? longest_wait_ms : 0);
  // libmosquitto does not notice a hang-up in the middle of the TLS handshake.
  const bool hung_up = (watched[0].revents & (POLLRDHUP | POLLHUP | POLLERR)) != 0;
  if (hung_up && ++waits_since_hang_up_ > max_waits_after_hang_up) {
    check(MOSQ_ERR_CONN_LOST);
  }
}

std::vector<Receipt> Connection::exchange() {
  const int result = mosquitto_loop(client_.get(), 0, 1);
  // Receipts that came just before the end still count; the next call finds the socket closed.
  if (receipts_.empty()) {
    check(result);
    check(mosquitto_socket(client_.get()) < 0 ? MOSQ_ERR_CONN_LOST : MOSQ_ERR_SUCCESS);
  }
  return std::exchange(receipts_, {});
}

void Connection::disconnect() {
  check(mosquitto_disconnect(client_.get()));
}

void Connection::check(int result) const {
  if (result == MOSQ_ERR_SUCCESS) {
    return;
  }
  if (refusal_ != 0) {
    throw explain_refusal(refusal_);
  }
  // A broker that turns a client away may reset the connection before its reason is read.
  // Under TLS, libmosquitto gives that as EPROTO, and newer OpenSSL logs it as an error of its own.
  const bool reset =
      result == MOSQ_ERR_ERRNO && (errno == ECONNRESET || errno == EPIPE || errno == EPROTO);
  const bool tls_cut_short =
      base::contains(library_error_, "unexpected eof") ||
      base::contains(library_error_, std::generic_category().message(ECONNRESET)) ||
      base::contains(library_error_, std::generic_category().message(EPIPE));
  const bool closed =
      reset || tls_cut_short || result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_NO_CONN;
  if (tls_ && !library_error_.empty() && !tls_cut_short) {
    throw explain_tls_error(library_error_);
  }
  const bool garbled = result == MOSQ_ERR_PROTOCOL || result == MOSQ_ERR_MALFORMED_PACKET;
  if (garbled && !accepted_) {
    throw ConnectionError(Kind::other_version, "what answers on this port does not speak MQTT");
  }
  if (closed && !accepted_) {
    throw ConnectionError(
        Kind::unreachable,
        fmt::format("closed before the login was answered; does this port want {}?",
                    tls_ ? "a client certificate, or mqtt://" : "mqtts://"));
  }
  throw ConnectionError(Kind::unreachable, closed ? "connection lost" : mosquitto_strerror(result));
}

}  // namespace app::fleet
