#pragma once

#include <vector>

#include "obd/link/event_queue.hpp"
#include "obd/link/parking/parking_detector.hpp"
#include "obd/protocol/transport/transport.hpp"

namespace obd {

/// What a session and its parts have of the link. All of it must outlive them.
struct SessionContext {
  const LinkOptions& options;
  const Opened& transport;
  /// The user's signals, and then the parking signs of the options.
  const std::vector<Signal>& wanted;
  ParkingDetector& parking;
  EventQueue& events;

  /// How many of the wanted signals are the user's.
  std::size_t users_signals() const {
    return wanted.size() - (options.parking.speed ? 1 : 0) - (options.parking.is_charging ? 1 : 0);
  }
};

}  // namespace obd
