#pragma once

#include <optional>
#include <string>

#include "obd/protocol/services/readings.hpp"

namespace obd {

Bytes vin_request(Dialect dialect);

/// Nothing unless one ECU gave seventeen letters and digits.
std::optional<std::string> find_vin(Dialect dialect, const Reply& reply);

}  // namespace obd
