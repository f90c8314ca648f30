#pragma once

#include <optional>
#include <string>

#include "obd/protocol/services/readings.hpp"

namespace obd {

Bytes vin_request(Dialect dialect);

/// A VIN of seventeen characters, or else a shorter chassis number. Nothing unless it came whole.
std::optional<std::string> find_vin(Dialect dialect, const Reply& reply);

/// From the tenth character, whose codes repeat every thirty years: 2001 to 2030.
std::optional<int> model_year_of(std::string_view vin);

}  // namespace obd
