#include "obd/signals/equivalents.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "core/base/text.hpp"

namespace obd {
namespace {

/// Each row is one quantity. The first signal falls back to the others in turn, and the second to
/// the first. Further sensors sit elsewhere on the engine, so nothing stands in for them.
constexpr auto quantities = std::to_array<std::string_view>({
    "mil uds_mil",
    "dtc_count uds_dtc_count",
    "coolant_temp coolant_temp_1 coolant_temp_2",
    "intake_pressure intake_pressure_a intake_pressure_b",
    "intake_temp intake_temp_b1s1 intake_temp_b2s1 intake_temp_b1s2",
    "maf maf_a maf_b",
    "fuel_rail_pressure rail_pressure_a",
    "commanded_egr commanded_egr_a",
    "egr_error egr_error_a",
    "evap_pressure evap_pressure_a",
    "evap_wide_pressure evap_wide_pressure_a",
    "relative_throttle relative_throttle_a",
    "commanded_throttle commanded_throttle_a",
    "o2_lambda_1 o2_current_lambda_1 lambda_b1s1",
    "o2_lambda_2 o2_current_lambda_2",
    "o2_lambda_3 o2_current_lambda_3",
    "o2_lambda_4 o2_current_lambda_4",
    "o2_lambda_5 o2_current_lambda_5",
    "o2_lambda_6 o2_current_lambda_6",
    "o2_lambda_7 o2_current_lambda_7",
    "o2_lambda_8 o2_current_lambda_8",
});

Signal stand_in(Signal signal) {
  signal.equivalents.clear();
  // An engine with a sensor for each bank takes in the air of both.
  signal.adds_second_sensor = signal.name == "maf_a";
  return signal;
}

}  // namespace

void link_equivalents(std::vector<Signal>& signals) {
  std::map<std::string_view, Signal*> by_name;
  for (Signal& signal : signals) {
    by_name[signal.name] = &signal;
  }
  for (const std::string_view quantity : quantities) {
    const std::vector<std::string_view> names = base::split(quantity, " ");
    if (!std::ranges::all_of(names, [&](auto name) { return by_name.contains(name); })) {
      continue;
    }
    Signal& general = *by_name[names[0]];
    general.equivalents.clear();
    for (const std::string_view name : std::span(names).subspan(1)) {
      general.equivalents.push_back(stand_in(*by_name[name]));
    }
    if (Signal& first_sensor = *by_name[names[1]]; first_sensor.standard_pid()) {
      first_sensor.equivalents = {stand_in(general)};
    }
  }
}

}  // namespace obd
