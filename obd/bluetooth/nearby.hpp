#pragma once

#include <string>
#include <vector>

#include "core/base/time.hpp"
#include "obd/bluetooth/objects.hpp"

namespace obd::bluetooth {

struct NearbyDevice {
  std::string address;
  /// As the device gives it, so it may hold anything.
  std::string name;
  bool is_classic = false;
  bool is_low_energy = false;
  bool is_paired = false;
  /// Its name or its services are those of an adapter.
  bool is_likely = false;
};

std::vector<NearbyDevice> devices_in(const Objects& objects);

struct Nearby {
  std::vector<NearbyDevice> devices;
  /// Why there was no search, with the fix. Empty if there was one.
  std::string trouble;
};

/// The devices that BlueZ knows after searching for that long. It connects to none of them.
Nearby search_nearby(base::Time length);

}  // namespace obd::bluetooth
