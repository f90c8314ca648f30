#pragma once

#include <vector>

#include "obd/signals/signal.hpp"

namespace obd {

/// Gives each signal copies of those in the list that can stand in for it.
void link_equivalents(std::vector<Signal>& signals);

}  // namespace obd
