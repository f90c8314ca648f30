#include "obd/link/options.hpp"

#include <algorithm>

namespace obd {
namespace {

/// The signal with only the equivalents that a profile gives it; nothing if there are none.
std::optional<Signal> from_profile(const Catalogue& catalogue, std::string_view name) {
  Signal signal = *catalogue.find(name);
  if (signal.is_makers_own()) {
    return signal;
  }
  std::erase_if(signal.equivalents, [](const Signal& way) { return !way.is_makers_own(); });
  signal.origin = NoRead{};
  return signal.equivalents.empty() ? std::nullopt : std::optional(signal);
}

}  // namespace

void ParkingOptions::take_signs_from(const Catalogue& catalogue) {
  speed = from_profile(catalogue, "speed");
  is_charging = from_profile(catalogue, "is_charging");
  is_electric = is_charging || from_profile(catalogue, "state_of_charge");
}

}  // namespace obd
