#include "obd/signals/unit.hpp"

#include <algorithm>
#include <array>

#include "core/base/text.hpp"

namespace obd {
namespace {

enum class Dimension {
  number,
  ratio,
  temperature,
  speed,
  acceleration,
  distance,
  duration,
  pressure,
  rotation,
  angle,
  voltage,
  current,
  mass_flow,
  volume_flow,
  volume,
  mass,
  torque,
  power,
  energy,
};

struct Definition {
  std::string_view symbol;
  Dimension dimension;
  /// In any measure that the units of one dimension share.
  double size;
  /// Between bars, in the form that plain() gives.
  std::string_view spellings;
  /// The reading at the zero of the dimension's first unit.
  double zero = 0;
};

using enum Dimension;

// Gallons are US gallons, as in the apps that log them. The long names are python-OBD's and OBDb's.
constexpr auto definitions = std::to_array<Definition>({
    {"", number, 1, "|count|lambda|λ|ratio|:1|"},
    {"%", ratio, 10'000, "|percent|pct|"},
    {"ppm", ratio, 1, ""},
    {"°C", temperature, 9, "|c|degc|℃|celsius|degree_celsius|°с|"},
    {"°F", temperature, 5, "|f|degf|℉|fahrenheit|degree_fahrenheit|", 32},
    {"K", temperature, 9, "|kelvin|", 273.15},
    {"km/h", speed, 1, "|kmh|kph|kilometersperhour|kmph|km/hr|kilometer_per_hour|км/ч|"},
    {"mph", speed, 1.609344, "|mi/h|milesperhour|miles/h|mile_per_hour|"},
    {"m/s", speed, 3.6, "|m/sec|meterspersecond|meters/second|metres/second|м/с|"},
    {"m/s²", acceleration, 1, "|m/s2|meterspersecondsquared|m/s^2|m_sec2|"},
    {"km", distance, 1000, "|kilometers|kilometres|kilometer|км|"},
    {"m", distance, 1, "|meters|metres|м|"},
    {"mi", distance, 1609.344, "|mile|miles|"},
    {"ft", distance, 0.3048, "|feet|"},
    {"s", duration, 1000, "|sec|secs|seconds|second|с|сек|"},
    {"ms", duration, 1, "|msec|milliseconds|мс|"},
    {"min", duration, 60'000, "|mins|minutes|minute|мин|"},
    {"h", duration, 3'600'000, "|hr|hrs|hours|ч|"},
    {"kPa", pressure, 1000, "|kilopascal|кПа|"},
    {"Pa", pressure, 1, "|pascal|Па|"},
    {"hPa", pressure, 100, "|mb|mbar|"},
    {"MPa", pressure, 1'000'000, ""},
    {"bar", pressure, 100'000, "|bars|бар|"},
    {"psi", pressure, 6894.757293168, ""},
    {"inHg", pressure, 3386.389, ""},
    {"mmHg", pressure, 133.322387415, ""},
    {"inH2O", pressure, 249.08891, ""},
    {"rpm", rotation, 1, "|1/min|/min|r/min|rev/min|revolutions_per_minute|u/min|tr/min|об/мин|"},
    {"°", angle, 1, "|deg|degree|degrees|°btdc|"},
    {"V", voltage, 1000, "|volt|volts|В|"},
    {"mV", voltage, 1, "|millivolts|"},
    {"A", current, 1000, "|amp|amps|"},
    {"mA", current, 1, "|milliampere|milliamps|мА|"},
    {"g/s", mass_flow, 3600, "|g/sec|gramspersecond|gps|grams/sec|grams_per_second|г/с|г/сек|"},
    {"kg/h", mass_flow, 1000, "|kg/hr|kilogramsperhour|кг/ч|"},
    {"kg/min", mass_flow, 60'000, ""},
    {"lb/min", mass_flow, 27'215.5422, "|lbs/min|"},
    {"lb/h", mass_flow, 453.59237, "|lb/hr|lbs/hr|"},
    {"L/h", volume_flow, 1000, "|l/hr|litersperhour|lph|liters_per_hour|л/ч|"},
    {"gal/h", volume_flow, 3785.411784, "|gal/hr|gallonsperhour|gph|"},
    {"cc/min", volume_flow, 60, "|ml/min|"},
    {"L", volume, 1, "|liters|litres|л|"},
    {"gal", volume, 3.785411784, "|gallon|gallons|"},
    {"kg", mass, 1, ""},
    {"lb", mass, 0.45359237, "|lbs|"},
    {"Nm", torque, 1, "|n·m|newtonmeters|n•m|n-m|"},
    {"lb-ft", torque, 1.3558179483314, "|ft-lb|poundfoot|ft-lbs|lbft|ftlb|lb·ft|lb•ft|"},
    {"kW", power, 1000, "|kilowatts|"},
    {"W", power, 1, "|watts|"},
    {"hp", power, 745.69987158227, ""},
    {"kWh", energy, 1000, "|kilowatthours|"},
    {"Wh", energy, 1, "|watthours|"},
});

/// Without spaces, dots, ASCII capitals and the usual stand-ins for a degree sign.
std::string plain(std::string_view spelling) {
  std::string text = base::lower(spelling);
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '.'; });
  base::replace_all(text, "Â°", "°");
  base::replace_all(text, "º", "°");
  return text;
}

const Definition* find_definition(std::string_view spelling) {
  const auto* const exact = std::ranges::find(definitions, spelling, &Definition::symbol);
  if (exact != definitions.end()) {
    return exact;
  }
  const std::string text = plain(spelling);
  if (text.find('|') != std::string::npos) {
    return nullptr;
  }
  const std::string barred = "|" + text + "|";
  for (const Definition& definition : definitions) {
    if (plain(definition.symbol) == text ||
        definition.spellings.find(barred) != std::string_view::npos) {
      return &definition;
    }
  }
  return nullptr;
}

}  // namespace

Unit::Unit(std::string_view spelling) {
  const Definition* known = find_definition(spelling);
  symbol_ = known != nullptr ? known->symbol : spelling;
}

std::optional<Unit> find_unit(std::string_view spelling) {
  if (find_definition(spelling) == nullptr) {
    return std::nullopt;
  }
  return Unit(spelling);
}

std::optional<Conversion> conversion(const Unit& from, const Unit& to) {
  if (from == to) {
    return Conversion{};
  }
  const Definition* source = find_definition(from.symbol());
  const Definition* target = find_definition(to.symbol());
  if (source == nullptr || target == nullptr || source->dimension != target->dimension) {
    return std::nullopt;
  }
  return Conversion{.add_before = -source->zero,
                    .multiply = source->size,
                    .divide = target->size,
                    .add_after = target->zero};
}

std::vector<std::string> convertible_symbols(const Unit& unit) {
  const Definition* own = find_definition(unit.symbol());
  if (own == nullptr) {
    return {unit.symbol()};
  }
  std::vector<std::string> symbols;
  for (const Definition& definition : definitions) {
    if (definition.dimension == own->dimension) {
      symbols.emplace_back(definition.symbol);
    }
  }
  return symbols;
}

}  // namespace obd
