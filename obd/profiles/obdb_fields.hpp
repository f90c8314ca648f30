#pragma once

#include "obd/profiles/located_json.hpp"
#include "obd/signals/signal.hpp"

/// The objects of an OBDb signal set, one at a time. Each function throws RowFault.
namespace obd::profiles {

/// Empty if the object lacks it.
std::string text_in(const nlohmann::json& object, std::string_view key);

/// What all signals of a command share: the read, the period and the model years.
Signal read_command(const nlohmann::json& command);

/// `shared` with the name, the description, the unit and the metric of a signal or a synthetic.
Signal read_names(const nlohmann::json& entry, Signal shared);

/// Sets the field, the unit and the bounds from a signal's `fmt`.
void read_format(const nlohmann::json& format, Signal& signal);

/// From `min`, `max`, `nullmin` and `nullmax`. The first two are rounded by up to `slack`.
Bounds read_bounds(const nlohmann::json& format, double slack);

}  // namespace obd::profiles
