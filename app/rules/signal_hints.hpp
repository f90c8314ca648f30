#pragma once

#include <string>
#include <string_view>

#include "obd/signals/catalogue.hpp"

/// Leads from what people call a quantity to the signal's name.
namespace app {

/// "did you mean `rpm`?", or `otherwise` if no signal is near.
std::string hint_for_signal(std::string_view name, const obd::Catalogue& catalogue,
                            std::string_view otherwise);

/// The declaration that is probably wanted, as "rpm : Float64"; empty if no signal is near.
std::string suggest_input(std::string_view name, const obd::Catalogue& catalogue);

}  // namespace app
