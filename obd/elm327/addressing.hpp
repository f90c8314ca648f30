#pragma once

#include <vector>

#include "obd/elm327/settings.hpp"
#include "obd/signals/ecu_address.hpp"

namespace obd::elm327 {

/// What one setting must be for a request to reach its ECU and the reply to come back.
struct AddressSetting {
  Setting setting;
  std::string argument;
  /// A reset leaves it so.
  bool is_default = false;
};

/// In the order in which to send them. Without an ECU, all are asked, in ids of the width given.
std::vector<AddressSetting> address_settings(const std::optional<EcuAddress>& ecu, bool wide_ids);

/// Whether a wrong value of it would put another frame on the bus.
bool shapes_the_request(Setting setting);

}  // namespace obd::elm327
