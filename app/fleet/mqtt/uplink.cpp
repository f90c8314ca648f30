#include "app/fleet/mqtt/uplink.hpp"

#include <spdlog/spdlog.h>
#include <sys/eventfd.h>

#include "app/fleet/mqtt/topics.hpp"
#include "app/records/lines.hpp"
#include "app/service/thread.hpp"
#include "core/base/backoff.hpp"

namespace app::fleet {
namespace {

using Clock = std::chrono::steady_clock;
using Kind = ConnectionError::Kind;

constexpr base::Backoff outage_backoff{std::chrono::milliseconds(250), std::chrono::seconds(10)};
/// Each refusal costs a TLS handshake of mobile data, so these pauses grow long.
constexpr base::Backoff refusal_backoff{std::chrono::seconds(1), std::chrono::minutes(5)};
constexpr std::chrono::seconds login_timeout{30};
/// A shorter connection is no reason to trust the next one: two clients may be taking turns.
constexpr std::chrono::seconds stable_connection{5};

/// Between half the delay and all of it, so that a fleet does not return to its broker in step.
Time jittered(Time delay) {
  const auto noise = Clock::now().time_since_epoch().count();
  return delay - Time(noise % (delay.count() / 2 + 1));
}

Message last_will(StatusFactory& statuses, const std::string& vehicle) {
  const Record status = statuses.status(
      LinkState::offline, "last will: the broker lost obdmon at some time after this one");
  return {.topic = status_topic(vehicle), .payload = to_json(status), .retained = true};
}

}  // namespace

Uplink::Uplink(Broker broker, std::string device_id, std::shared_ptr<Outbox> outbox,
               std::shared_ptr<StatusFactory> statuses)
    : broker_(std::move(broker)),
      device_id_(std::move(device_id)),
      outbox_(std::move(outbox)),
      statuses_(std::move(statuses)),
      wake_event_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      session_(*outbox_, *statuses_) {
  if (!wake_event_.is_open()) {
    throw std::system_error(errno, std::generic_category(), "eventfd");
  }
}

void Uplink::update(std::shared_ptr<const RetainedState> retained) {
  const std::scoped_lock lock(mutex_);
  if (!retained_ && phase_ == Phase::running) {
    thread_ = service::start_thread([self = shared_from_this()] { self->run(); });
  }
  retained_ = std::move(retained);
  wake();
}

void Uplink::finish(const std::function<bool()>& may_wait) {
  enter(Phase::draining);
  if (!thread_.joinable()) {
    return;
  }
  const std::atomic<std::uint64_t>& acknowledged = outbox_->counters().acknowledged;
  std::uint64_t before = acknowledged;
  while (!ends_within(broker_stop_timeout) && may_wait() && acknowledged > before) {
    before = acknowledged;
  }
  enter(Phase::stopping);
  if (ends_within(std::chrono::milliseconds(250))) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

void Uplink::run() {
  while (phase_ != Phase::stopping) {
    const bool draining = phase_ == Phase::draining;
    const std::uint64_t answers = session_.answers();
    try {
      run_session_in_either_version();
    } catch (const ConnectionError& error) {
      const Time pause = note_failure(error);
      if (draining && session_.answers() == answers) {
        break;
      }
      std::unique_lock lock(mutex_);
      changed_.wait_for(lock, pause, [&] { return phase_ != Phase::running; });
    }
  }
  const std::scoped_lock lock(mutex_);
  ended_ = true;
  changed_.notify_all();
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
  while (phase_ != Phase::stopping) {
    // Read before the outbox is, so that nothing added before the stop is left behind.
    const bool draining = phase_ == Phase::draining;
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
  connected_ = false;
}

bool Uplink::await_login(Connection& connection) {
  const Clock::time_point deadline = Clock::now() + login_timeout;
  while (!connection.accepted()) {
    if (phase_ == Phase::stopping) {
      return false;
    }
    if (Clock::now() > deadline) {
      throw ConnectionError(Kind::unreachable, "no answer to the login");
    }
    exchange(connection);
  }
  spdlog::info("broker {}:{}: connected", broker_.host, broker_.port);
  connected_ = true;
  last_failure_.clear();
  refusals_ = 0;
  return true;
}

std::vector<Receipt> Uplink::exchange(Connection& connection) {
  connection.wait(wake_event_.get());
  eventfd_t count = 0;
  ::eventfd_read(wake_event_.get(), &count);
  return connection.exchange();
}

Time Uplink::note_failure(const ConnectionError& error) {
  connected_ = false;
  const bool refused = error.kind() != Kind::unreachable;
  if (std::exchange(last_failure_, error.what()) != error.what()) {
    spdlog::log(refused ? spdlog::level::err : spdlog::level::warn, "broker {}:{}: {}",
                broker_.host, broker_.port, error.what());
  }
  return jittered(refused ? refusal_backoff.after(refusals_++) : outage_backoff.after(outages_++));
}

std::shared_ptr<const RetainedState> Uplink::retained() {
  const std::scoped_lock lock(mutex_);
  return retained_;
}

void Uplink::enter(Phase phase) {
  const std::scoped_lock lock(mutex_);
  phase_ = phase;
  changed_.notify_all();
  wake();
}

bool Uplink::ends_within(std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  return changed_.wait_for(lock, timeout, [&] { return ended_; });
}

void Uplink::wake() {
  ::eventfd_write(wake_event_.get(), 1);
}

}  // namespace app::fleet
