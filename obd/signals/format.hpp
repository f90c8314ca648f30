#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "obd/signals/signal.hpp"

/// The words in which the standard table is written.
namespace obd::table {

/// How a value is coded, wherever it lies.
struct Format {
  Field field;
  std::string_view unit;
  Signal::Kind kind = Signal::Kind::quantity;
  std::optional<std::uint32_t> sentinel;
  Range range = Range::fixed;
};

/// The field that starts at `number` (7 is the top) of a data byte (0 is J1979's A).
constexpr unsigned bit(unsigned byte, unsigned number) {
  return byte * 8 + 7 - number;
}

constexpr unsigned byte(unsigned index) {
  return bit(index, 7);
}

constexpr Format scaled(unsigned bits, std::string_view unit, double multiply = 1,
                        double divide = 1, double offset = 0) {
  return {.field = {.bits = bits, .multiply = multiply, .divide = divide, .offset = offset},
          .unit = unit};
}

constexpr Format code(unsigned bits) {
  return {.field = {.bits = bits}, .kind = Signal::Kind::code};
}

/// Two's complement.
constexpr Format with_sign(Format format) {
  format.field.is_signed = true;
  return format;
}

constexpr Format unless(std::uint32_t sentinel, Format format) {
  format.sentinel = std::optional(sentinel);
  return format;
}

constexpr Format ranged(Range range, Format format) {
  format.range = range;
  return format;
}

constexpr Format flag = {.field = {.bits = 1}, .kind = Signal::Kind::flag};

constexpr Format percent = scaled(8, "%", 100, 255);
constexpr Format trim = scaled(8, "%", 100, 128, -100);
constexpr Format torque = scaled(8, "%", 1, 1, -125);

constexpr Format celsius = scaled(8, "°C", 1, 1, -40);
constexpr Format wide_celsius = scaled(8, "°C", 4, 1, -40);
constexpr Format hot_celsius = scaled(16, "°C", 1, 10, -40);

constexpr Format manifold_pressure = ranged(Range::intake_pressure, scaled(8, "kPa"));
constexpr Format boost_pressure = scaled(16, "kPa", 1, 32);
constexpr Format rail_pressure = scaled(16, "kPa", 10);
constexpr Format gas_pressure = scaled(16, "kPa", 1, 100);
constexpr Format vapour_pressure = with_sign(scaled(16, "Pa", 1, 4));
constexpr Format wide_vapour_pressure = with_sign(scaled(16, "Pa", 2));

constexpr Format air_flow = ranged(Range::maf, scaled(16, "g/s", 1, 100));
constexpr Format reagent_flow = scaled(16, "L/h", 1, 200);

constexpr Format lambda = ranged(Range::lambda, scaled(16, "", 2, 65536));
constexpr Format wide_lambda = scaled(16, "", 8, 65536);
constexpr Format o2_voltage = ranged(Range::o2_voltage, scaled(16, "V", 8, 65536));
constexpr Format o2_current = ranged(Range::o2_current, scaled(16, "mA", 1, 256, -128));
constexpr Format o2_share = scaled(16, "%", 100, 65535);
constexpr Format nox = unless(0xFFFF, scaled(16, "ppm"));
constexpr Format pm_output = with_sign(scaled(16, "%", 1, 100));
constexpr Format battery_current = with_sign(scaled(16, "A", 1, 10));

constexpr Format kilometres = scaled(16, "km");
constexpr Format seconds = scaled(32, "s");
constexpr Format minutes = scaled(16, "min");
constexpr Format hours = scaled(16, "h");

}  // namespace obd::table
