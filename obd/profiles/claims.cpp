#include "obd/profiles/claims.hpp"

#include <algorithm>
#include <array>

#include "core/base/text.hpp"
#include "obd/signals/common_names.hpp"

namespace obd::profiles {
namespace {

using Words = std::vector<std::string>;

struct Phrase {
  std::string_view claim;
  std::string_view unit;
  /// Each must be there, or one of its alternatives between bars. "#" is any number.
  std::string_view needed;
  std::string_view allowed;
};

constexpr auto phrases = std::to_array<Phrase>({
    {"state_of_charge", "%", "soc|charge", "state|of|bms|display|displayed|hv|battery"},
    {"state_of_health", "%", "soh|health", "state|of|bms|hv|battery"},
    {"is_charging", "", "charging", "hv|is"},
    {"speed", "km/h", "vehicle speed", "real|vmcu"},
    {"odometer", "km", "odometer", "display"},
    {"starter_battery_voltage", "V", "aux|auxiliary|auxillary|12v voltage", "battery"},
    {"traction_battery_voltage", "V", "hv|dc|pack battery voltage", ""},
    {"traction_battery_current", "A", "hv|dc|pack battery current", ""},
    {"cell_voltage_min", "V", "cell voltage min", "hv|battery|value"},
    {"cell_voltage_max", "V", "cell voltage max", "hv|battery|value"},
    {"battery_temp_min", "°C", "cell|battery temp min", "hv"},
    {"battery_temp_max", "°C", "cell|battery temp max", "hv"},
    {cell_voltage_claim, "V", "cell voltage #", "hv|battery"},
    {module_temperature_claim, "°C", "module temp #", "hv|battery"},
    {module_temperature_claim, "°C", "hv battery temp", ""},
    {"front_left_tire_pressure", "kPa", "tire pressure front left", "tpms"},
    {"front_right_tire_pressure", "kPa", "tire pressure front right", "tpms"},
    {"rear_left_tire_pressure", "kPa", "tire pressure rear left", "tpms"},
    {"rear_right_tire_pressure", "kPa", "tire pressure rear right", "tpms"},
    {"front_left_tire_temperature", "°C", "tire temp front left", "tpms"},
    {"front_right_tire_temperature", "°C", "tire temp front right", "tpms"},
    {"rear_left_tire_temperature", "°C", "tire temp rear left", "tpms"},
    {"rear_right_tire_temperature", "°C", "tire temp rear right", "tpms"},
});

constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"minimum", "min"},
    {"maximum", "max"},
    {"temperature", "temp"},
    {"volts", "voltage"},
    {"batt", "battery"},
    {"tyre", "tire"},
    {"fl", "front left"},
    {"fr", "front right"},
    {"rl", "rear left"},
    {"rr", "rear right"},
});

Words words_of(std::string_view description) {
  Words words;
  const std::string text = base::lower(description);
  for (std::string_view word : base::split(text, " _,.#()?-")) {
    const auto* const usual =
        std::ranges::find(spellings, word, [](const auto& pair) { return pair.first; });
    word = usual == spellings.end() ? word : usual->second;
    for (const std::string_view part : base::split(word, " ")) {
      words.emplace_back(std::ranges::all_of(part, base::is_digit) ? "#" : part);
    }
  }
  return words;
}

bool spells(const Words& words, const Phrase& phrase) {
  const std::vector<std::string_view> needed = base::split(phrase.needed, " ");
  const auto is_there = [&](std::string_view choice) {
    return std::ranges::any_of(
        words, [&](const std::string& word) { return base::is_among(word, choice); });
  };
  const auto belongs = [&](const std::string& word) {
    return base::is_among(word, phrase.allowed) ||
           std::ranges::any_of(
               needed, [&](std::string_view choice) { return base::is_among(word, choice); });
  };
  return std::ranges::all_of(needed, is_there) && std::ranges::all_of(words, belongs);
}

}  // namespace

void guess_claim(Signal& signal) {
  ProfileEntry& entry = *signal.profile;
  const Words words = words_of(signal.description);
  for (const Phrase& phrase : phrases) {
    if (entry.claim.empty() && spells(words, phrase) &&
        conversion(signal.unit, Unit(phrase.unit))) {
      entry.claim = phrase.claim;
      entry.claim_is_guess = true;
    }
  }
}

}  // namespace obd::profiles
