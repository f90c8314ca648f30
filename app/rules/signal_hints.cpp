#include "app/rules/signal_hints.hpp"

#include <array>

#include <fmt/core.h>

#include "core/base/nearest.hpp"
#include "core/base/text.hpp"

namespace app {
namespace {

struct Synonyms {
  std::string_view signal;
  /// Without underscores, and with a bar between them.
  std::string_view words;
};

constexpr auto synonyms = std::to_array<Synonyms>({
    {"module_voltage",
     "voltage|volts|volt|battery|batteryvoltage|batteryvolts|battvoltage|vbat|vbatt|systemvoltage|"
     "ecuvoltage|alternator|alternatorvoltage|chargingvoltage|controlmodulevoltage"},
    {"odometer", "mileage|milage|odo|kilometers|kilometres|totaldistance"},
    {"rpm", "enginespeed|enginerpm|revs|revolutions|tach|tacho"},
    {"speed", "velocity|vehiclespeed|carspeed|kmh|kph|mph|vss"},
    {"coolant_temp",
     "coolant|temp|temperature|enginetemp|enginetemperature|watertemp|watertemperature|water|ect|"
     "coolanttemperature"},
    {"intake_temp", "iat|intakeairtemp|intaketemperature|intakeairtemperature"},
    {"ambient_temp", "ambient|airtemp|outsidetemp|outsidetemperature|ambienttemperature"},
    {"oil_temp", "oil|oiltemperature|engineoiltemp"},
    {"fuel_level", "fuel|tank|tanklevel|fuelgauge|gas|petrol"},
    {"fuel_rate", "consumption|fuelconsumption|fuelflow|fuelusage"},
    {"engine_load", "load"},
    {"throttle", "tps|throttleposition|throttlepos"},
    {"intake_pressure", "map|boost|manifoldpressure"},
    {"maf", "airflow|massairflow"},
    {"mil", "cel|checkengine|checkenginelight|enginelight|warninglamp|warninglight"},
    {"dtc_count", "dtc|dtcs|codes|troublecodes|faults"},
    {"short_fuel_trim_1", "stft|shorttrim|shortfueltrim"},
    {"long_fuel_trim_1", "ltft|longtrim|longfueltrim|fueltrim"},
    {"hour", "timeofday|clock|hourofday|night"},
    {"weekday", "day|dayofweek|weekend"},
    {"parked", "ignition|parking|asleep"},
    {"trip_distance", "distance|trip"},
});

/// Empty if it is nobody's synonym.
std::string_view signal_called(std::string_view name) {
  std::string word = base::lower(name);
  std::erase(word, '_');
  for (const auto& [signal, words] : synonyms) {
    if (base::is_among(word, words)) {
      return signal;
    }
  }
  return {};
}

}  // namespace

std::string hint_for_signal(std::string_view name, const obd::Catalogue& catalogue,
                            std::string_view otherwise) {
  const std::string_view meant = signal_called(name);
  return meant.empty() ? base::did_you_mean(name, catalogue.names(), otherwise)
                       : fmt::format("did you mean `{}`?", meant);
}

std::string suggest_input(std::string_view name, const obd::Catalogue& catalogue) {
  const obd::Signal* signal = catalogue.find(base::lower(name));
  if (signal == nullptr) {
    signal = catalogue.find(signal_called(name));
  }
  if (signal == nullptr) {
    return {};
  }
  constexpr std::array types{"Float64", "Float64", "Bool", "String"};
  return fmt::format("{} : {}", signal->name, types.at(static_cast<std::size_t>(signal->kind)));
}

}  // namespace app
