#pragma once

#include <vector>

#include "obd/signals/signal.hpp"

/// Names that mean the same on every make, and which signals of a profile stand in for them.
namespace obd {

/// What the members of an array claim, so that the common names of its extremes are made of them.
inline constexpr std::string_view cell_voltage_claim = "cell_voltage";
inline constexpr std::string_view module_temperature_claim = "battery_module_temperature";

/// Those that no standard PID has. They are in every catalogue, so that a rule can name them.
std::vector<Signal> common_signals();

/// The least, the greatest or the spread of the members' values, which must share a unit.
Signal extreme_of(std::string name, Computed::Kind kind, std::vector<Signal> members);

/// Makes each signal that claims a name one of that name's equivalents, the likeliest first. A
/// claimed name that is not in the list yet is added. It can be called again on its result.
void link_common_names(std::vector<Signal>& signals);

}  // namespace obd
