#pragma once

#include <string>
#include <vector>

#include "obd/bluetooth/nearby.hpp"

namespace obd {

/// A device that may lead to a car.
struct AdapterCandidate {
  enum class Kind { serial, can, bluetooth, ble };

  Kind kind{};
  /// As --source takes it.
  std::string source;
  /// It holds what the device calls itself, which may be anything.
  std::string description;
  bool is_likely = true;
};

/// The serial ports and CAN interfaces that the kernel lists. None is opened.
std::vector<AdapterCandidate> wired_candidates();

/// One for each kind of Bluetooth that a device speaks.
std::vector<AdapterCandidate> wireless_candidates(
    const std::vector<bluetooth::NearbyDevice>& devices);

}  // namespace obd
