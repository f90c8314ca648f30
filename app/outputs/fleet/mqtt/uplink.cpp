#include "app/outputs/fleet/mqtt/uplink.hpp"

#include <spdlog/spdlog.h>

#include "app/outputs/fleet/mqtt/topics.hpp"
#include "app/records/lines.hpp"
#include "core/base/backoff.hpp"

namespace app::fleet {
namespace {

using Kind = ConnectionError::Kind;

constexpr base::Backoff outage_backoff{std::chrono::milliseconds(250), std::chrono::seconds(10)};
/// Each refusal costs a TLS handshake of mobile data, so these pauses grow long.
constexpr base::Backoff refusal_backoff{std::chrono::seconds(1), std::chrono::minutes(5)};
constexpr std::chrono::seconds login_timeout{30};
/// A shorter connection is no reason to trust the next one: two clients may be taking turns.
constexpr std::chrono::seconds stable_connection{5};

Message last_will(StatusFactory& statuses, const std::string& vehicle) {
  const Record status = statuses.status(
      LinkState::offline, "last will: the broker lost obdmon at some time after this one");
  return {.topic = vehicle_topic(vehicle, "status"), .payload = to_json(status), .retained = true};
}

}  // namespace

Uplink::Uplink(Broker broker, std::string device_id, std::shared_ptr<Outbox> messages,
               std::shared_ptr<StatusFactory> statuses)
    : Sender(std::move(messages)),
      broker_(std::move(broker)),
      device_id_(std::move(device_id)),
      statuses_(std::move(statuses)),
      session_(outbox(), *statuses_) {}

void Uplink::update(std::shared_ptr<const RetainedState> retained) {
  const std::scoped_lock lock(retained_mutex_);
  retained_ = std::move(retained);
  notify();
}

void Uplink::run() {
  while (phase() != Phase::stopping) {
    const bool draining = phase() == Phase::draining;
    const std::uint64_t answers = session_.answers();
    try {
      run_session_in_either_version();
    } catch (const ConnectionError& error) {
      const Time delay = note_failure(error);
      if (draining && session_.answers() == answers) {
        break;
      }
      pause(delay);
    }
  }
}

/// MQTT 5 comes first because only it tells a refused message from a delivered one.
void Uplink::run_session_in_either_version() {
  try {
    run_session(MqttVersion::v5);
  } catch (const ConnectionError& error) {
    if (error.kind() != Kind::other_version) {
      throw;
    }
    run_session(MqttVersion::v311);
  }
}

/// Returns at a stop, or when the vehicle changes, since the will is fixed at login.
void Uplink::run_session(MqttVersion version) {
  const std::string vehicle = retained()->vehicle;
  Connection connection(broker_, version, "obdmon-" + topic_level(vehicle) + "-" + device_id_,
                        last_will(*statuses_, vehicle));
  if (!await_login(connection)) {
    return;
  }
  const Clock::time_point since = Clock::now();
  session_.connect([&](const Message& message) { return connection.publish(message); });
  while (phase() != Phase::stopping) {
    // Read before the outbox is, so that nothing added before the stop is left behind.
    const bool draining = phase() == Phase::draining;
    const std::shared_ptr<const RetainedState> present = retained();
    if (present->vehicle != vehicle) {
      break;
    }
    session_.send(*present, Clock::now());
    if (draining && session_.idle()) {
      enter(Phase::stopping);
      connection.disconnect();
      break;
    }
    session_.receive(exchange(connection), Clock::now());
    if (Clock::now() - since > stable_connection) {
      outages_ = 0;
    }
  }
  set_connected(false);
}

bool Uplink::await_login(Connection& connection) {
  const Clock::time_point deadline = Clock::now() + login_timeout;
  while (!connection.accepted()) {
    if (phase() == Phase::stopping) {
      return false;
    }
    if (Clock::now() > deadline) {
      throw ConnectionError(Kind::unreachable, "no answer to the login");
    }
    exchange(connection);
  }
  spdlog::info("broker {}:{}: connected", broker_.host, broker_.port);
  set_connected(true);
  last_failure_.clear();
  refusals_ = 0;
  return true;
}

std::vector<Receipt> Uplink::exchange(Connection& connection) {
  connection.wait(wake_descriptor());
  clear_wake();
  return connection.exchange();
}

Time Uplink::note_failure(const ConnectionError& error) {
  set_connected(false);
  const bool refused = error.kind() != Kind::unreachable;
  if (std::exchange(last_failure_, error.what()) != error.what()) {
    spdlog::log(refused ? spdlog::level::err : spdlog::level::warn, "broker {}:{}: {}",
                broker_.host, broker_.port, error.what());
  }
  return jittered(refused ? refusal_backoff.after(refusals_++) : outage_backoff.after(outages_++));
}

std::shared_ptr<const RetainedState> Uplink::retained() {
  const std::scoped_lock lock(retained_mutex_);
  return retained_;
}

}  // namespace app::fleet
