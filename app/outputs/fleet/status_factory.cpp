#include "app/outputs/fleet/status_factory.hpp"

#include <random>

#include <fmt/core.h>

#include "app/records/memory.hpp"

namespace app::fleet {

StatusFactory::StatusFactory() : vehicle_(unknown_vehicle) {
  // Random, since a device without a clock battery starts at the same time on every boot.
  std::random_device random;
  id_prefix_ = fmt::format("{:08x}{:08x}", random(), random());
}

void StatusFactory::follow(const Record& record) {
  const std::scoped_lock lock(mutex_);
  t_ = record.t;
  if (const std::string* vehicle = present_vehicle(record)) {
    vehicle_ = *vehicle;
  }
  if (const Envelope* envelope = record.envelope()) {
    start_ = envelope->time - std::chrono::floor<WallTime::duration>(record.t);
  }
}

Envelope StatusFactory::envelope() {
  const std::scoped_lock lock(mutex_);
  return {.id = fmt::format("{}-{}", id_prefix_, ++stamped_),
          .time = std::chrono::floor<WallTime::duration>(std::chrono::system_clock::now()),
          .vehicle = vehicle_};
}

Envelope StatusFactory::envelope_at(Time t) {
  Envelope stamp = envelope();
  const std::scoped_lock lock(mutex_);
  stamp.time = start_ ? *start_ + std::chrono::floor<WallTime::duration>(t) : stamp.time;
  return stamp;
}

Record StatusFactory::status(Status::State state, std::string detail) {
  Status status{.envelope = envelope(), .state = std::move(state), .detail = std::move(detail)};
  const std::scoped_lock lock(mutex_);
  return {.t = t_, .body = std::move(status)};
}

}  // namespace app::fleet
