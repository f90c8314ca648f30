#include "app/pipeline/envelope_stamper.hpp"

#include <random>
#include <utility>

#include <fmt/core.h>

namespace app {
namespace {

/// Periodic rules can produce records all the while that a car is being searched for.
constexpr std::size_t most_held = 1000;

bool can_wait(const Record& record) {
  if (const auto* status = std::get_if<Status>(&record.body)) {
    return status->link() != nullptr && *status->link() == LinkState::connecting;
  }
  return record.kind() != RecordKind::alert;
}

}  // namespace

void EnvelopeStamper::publish(const Record& record) {
  if (options_.await_vin && can_wait(record) && held_.size() < most_held) {
    held_.push_back(record);
    return;
  }
  if (options_.await_vin) {
    options_.await_vin = false;
    for (const Record& held : std::exchange(held_, {})) {
      forward(held);
    }
  }
  forward(record);
}

void EnvelopeStamper::forward(const Record& record) {
  if (record.envelope() == nullptr) {
    next_.publish(record);
    return;
  }
  Record stamped = record;
  if (auto* trip = std::get_if<Trip>(&stamped.body); trip != nullptr && trip->id.empty()) {
    date(*trip, record.t);
  }
  Envelope& envelope = *stamped.envelope();
  envelope = {.id = fmt::format("{:016x}-{}", options_.run, ++stamped_),
              .time = options_.wall_time(record.t),
              .vehicle = envelope.vehicle.empty() ? options_.vehicle : envelope.vehicle};
  next_.publish(stamped);
}

void EnvelopeStamper::date(Trip& trip, Time now) const {
  using std::chrono::milliseconds;
  trip.id = fmt::format("{:016x}-trip-{}", options_.run, trip.began / milliseconds(1));
  // Counted back from now, since the clock may have been set during the trip.
  trip.start = options_.wall_time(now) - std::chrono::round<milliseconds>(now - trip.began);
}

std::uint64_t random_run() {
  std::random_device device;
  return std::uniform_int_distribution<std::uint64_t>()(device);
}

}  // namespace app
