#include "obd/signals/monitor_test.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

namespace obd {
namespace {

/// The ids from here on are for signed numbers.
constexpr std::uint8_t first_signed_scaling = 0x80;

struct TestScaling {
  std::uint8_t id;
  double step;
  std::string_view unit;
  double offset = 0;
};

constexpr auto test_scalings = std::to_array<TestScaling>({
    {0x01, 1, ""},         {0x02, 0.1, ""},         {0x03, 0.01, ""},     {0x04, 0.001, ""},
    {0x05, 0.0000305, ""}, {0x06, 0.000305, ""},    {0x07, 0.25, "rpm"},  {0x09, 1, "km/h"},
    {0x0A, 0.122, "mV"},   {0x0B, 1, "mV"},         {0x0C, 10, "mV"},     {0x0D, 1.0 / 256, "mA"},
    {0x0E, 1, "mA"},       {0x10, 1, "ms"},         {0x11, 100, "ms"},    {0x12, 1, "s"},
    {0x13, 1, "mΩ"},       {0x14, 1, "Ω"},          {0x15, 1, "kΩ"},      {0x16, 0.1, "°C", -40},
    {0x17, 0.01, "kPa"},   {0x1A, 1, "kPa"},        {0x1C, 0.01, "°"},    {0x1D, 0.5, "°"},
    {0x1E, 0.0000305, ""}, {0x20, 1.0 / 256, ""},   {0x24, 1, ""},        {0x27, 0.01, "g/s"},
    {0x29, 0.25, "Pa/s"},  {0x2B, 1, ""},           {0x2E, 1, ""},        {0x2F, 0.01, "%"},
    {0x81, 1, ""},         {0x82, 0.1, ""},         {0x83, 0.01, ""},     {0x84, 0.001, ""},
    {0x85, 0.0000305, ""}, {0x86, 0.000305, ""},    {0x8A, 0.122, "mV"},  {0x8B, 1, "mV"},
    {0x8C, 10, "mV"},      {0x8D, 1.0 / 256, "mA"}, {0x8E, 1, "mA"},      {0x90, 1, "ms"},
    {0x96, 0.1, "°C"},     {0x9C, 0.01, "°"},       {0x9D, 0.5, "°"},     {0xA9, 0.25, "Pa/s"},
    {0xAF, 0.01, "%"},     {0xFC, 0.01, "kPa"},     {0xFD, 0.001, "kPa"}, {0xFE, 0.25, "Pa"},
});

/// A run of monitor ids, which count through the banks or the sensors.
struct MonitorRange {
  enum class Counts { nothing, banks, sensors, cylinders };

  std::uint8_t first;
  std::uint8_t last;
  std::string_view name;
  Counts counts = Counts::banks;
};

constexpr MonitorRange cylinder_monitors{0xA2, 0xAD, "misfires", MonitorRange::Counts::cylinders};

constexpr auto monitor_ranges = std::to_array<MonitorRange>({
    {0x01, 0x10, "oxygen sensor", MonitorRange::Counts::sensors},
    {0x21, 0x24, "catalyst"},
    {0x31, 0x34, "exhaust gas recirculation"},
    {0x35, 0x38, "valve timing"},
    {0x39, 0x39, "fuel vapour leak, 0.150 in", MonitorRange::Counts::nothing},
    {0x3A, 0x3A, "fuel vapour leak, 0.090 in", MonitorRange::Counts::nothing},
    {0x3B, 0x3B, "fuel vapour leak, 0.040 in", MonitorRange::Counts::nothing},
    {0x3C, 0x3C, "fuel vapour leak, 0.020 in", MonitorRange::Counts::nothing},
    {0x3D, 0x3D, "purge flow", MonitorRange::Counts::nothing},
    {0x41, 0x50, "oxygen sensor heater", MonitorRange::Counts::sensors},
    {0x61, 0x64, "heated catalyst"},
    {0x71, 0x74, "secondary air"},
    {0x81, 0x84, "fuel system"},
    {0x85, 0x86, "boost pressure"},
    {0x90, 0x91, "NOx adsorber"},
    {0x98, 0x99, "NOx catalyst"},
    {0xA1, 0xA1, "misfires in general", MonitorRange::Counts::nothing},
    cylinder_monitors,
    {0xB0, 0xB1, "particulate filter"},
});

const TestScaling* find_scaling(std::uint8_t id) {
  const auto* found = std::ranges::find(test_scalings, id, &TestScaling::id);
  return found == test_scalings.end() ? nullptr : found;
}

}  // namespace

MonitorTest::Verdict MonitorTest::verdict() const {
  if (value == 0 && minimum == 0 && maximum == 0) {
    return Verdict::not_run;
  }
  const bool is_within = scaled(minimum) <= scaled(value) && scaled(value) <= scaled(maximum);
  return is_within ? Verdict::passed : Verdict::failed;
}

double MonitorTest::scaled(std::uint16_t raw) const {
  const double steps = scaling_id >= first_signed_scaling ? static_cast<std::int16_t>(raw) : raw;
  const TestScaling* scaling = find_scaling(scaling_id);
  return scaling == nullptr ? steps
                            : std::round((steps * scaling->step + scaling->offset) * 1e7) / 1e7;
}

std::optional<std::string_view> MonitorTest::unit() const {
  const TestScaling* scaling = find_scaling(scaling_id);
  return scaling == nullptr ? std::nullopt : std::optional(scaling->unit);
}

std::optional<int> MonitorTest::cylinder() const {
  const bool is_one = cylinder_monitors.first <= monitor_id && monitor_id <= cylinder_monitors.last;
  return is_one ? std::optional(monitor_id - cylinder_monitors.first + 1) : std::nullopt;
}

std::string MonitorTest::monitor_name() const {
  constexpr int sensors_per_bank = 4;
  for (const auto& [first, last, name, counts] : monitor_ranges) {
    if (monitor_id < first || monitor_id > last) {
      continue;
    }
    const int index = monitor_id - first;
    if (counts == MonitorRange::Counts::sensors) {
      return fmt::format("{} {}, bank {}", name, index % sensors_per_bank + 1,
                         index / sensors_per_bank + 1);
    }
    const char* const counted = counts == MonitorRange::Counts::banks ? "bank" : "cylinder";
    return counts == MonitorRange::Counts::nothing
               ? std::string(name)
               : fmt::format("{}, {} {}", name, counted, index + 1);
  }
  return "the maker's own monitor";
}

}  // namespace obd
