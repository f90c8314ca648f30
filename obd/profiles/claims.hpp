#pragma once

#include "obd/signals/signal.hpp"

namespace obd::profiles {

/// Gives a signal that claims no common name the one that its description spells, as "Tyre Pressure
/// FL" does. One word that does not belong there, such as "target", rules a name out.
void guess_claim(Signal& signal);

}  // namespace obd::profiles
