#include "obd/signals/catalogue.hpp"

#include <map>
#include <random>
#include <set>

#include "obd/protocol/bus/bytes.hpp"
#include "obd/signals/trouble_code.hpp"
#include "tests/support/catch.hpp"

namespace obd {
namespace {

const Signal& signal(std::string_view name) {
  const Signal* found = Catalogue().find(name);
  REQUIRE(found != nullptr);
  return *found;
}

std::optional<double> read(std::string_view name, std::string_view hex,
                           const Scaling& scaling = {}) {
  return decode(signal(name), *from_hex(hex), scaling);
}

double converted(double value, std::string_view from, std::string_view to) {
  return conversion(find_unit(from).value(), find_unit(to).value()).value()(value);
}

TEST_CASE("the fixed names have their PIDs, units and formulas") {
  struct Case {
    const char* name;
    std::uint8_t pid;
    const char* unit;
    const char* data;
    double value;
  };
  for (const Case& expected : std::initializer_list<Case>{
           {"mil", 0x01, "", "83076504", 1},
           {"dtc_count", 0x01, "", "83076504", 3},
           {"engine_load", 0x04, "%", "FF", 100},
           {"coolant_temp", 0x05, "°C", "7B", 83},
           {"intake_pressure", 0x0B, "kPa", "64", 100},
           {"rpm", 0x0C, "rpm", "1AF9", 1726.25},
           {"speed", 0x0D, "km/h", "FE", 254},
           {"intake_temp", 0x0F, "°C", "00", -40},
           {"maf", 0x10, "g/s", "01F5", 5.01},
           {"throttle", 0x11, "%", "33", 20},
           {"run_time", 0x1F, "s", "0100", 256},
           {"fuel_level", 0x2F, "%", "CC", 80},
           {"module_voltage", 0x42, "V", "3183", 12.675},
           {"ambient_temp", 0x46, "°C", "28", 0},
           {"pedal_d", 0x49, "%", "66", 40},
           {"pedal_e", 0x4A, "%", "99", 60},
           {"oil_temp", 0x5C, "°C", "8C", 100},
           {"fuel_rate", 0x5E, "L/h", "0065", 5.05},
           {"odometer", 0xA6, "km", "0014BBC7", 135879.1},
       }) {
    INFO(expected.name);
    CHECK(signal(expected.name).pid() == Pid{expected.pid});
    CHECK(signal(expected.name).unit.symbol() == expected.unit);
    CHECK(read(expected.name, expected.data) == expected.value);
  }
  CHECK(Catalogue().find(Pid{0x01}).front()->name == "mil");
  CHECK_FALSE(signal(adapter_voltage_name).pid());
}

TEST_CASE("the PIDs that libraries get wrong") {
  CHECK(read("long_fuel_trim_1", "60") == -25);
  CHECK(read("short_o2_trim_1", "C0") == 50);
  CHECK(read("evap_pressure", "0080") == 32);
  CHECK(read("evap_pressure", "FFFC") == -1);
  CHECK(read("evap_wide_pressure", "8000") == -32768);
  CHECK(read("absolute_load", "01FE") == 200);
  CHECK(read("fuel_rail_absolute", "0100") == 2560);
  CHECK(read("dpf_delta_pressure_1", "07FF9C00000000") == -1);
  CHECK(read("o2_lambda_1", "80004000") == 1);
  CHECK(read("o2_wide_voltage_1", "80004000") == 2);
  CHECK(read("odometer", "FFFFFFFF") == 429496729.5);
}

TEST_CASE("a sensor whose support bit is clear has no value") {
  const std::string data = "0D 061F 0190 03DA 02A6";
  CHECK(read("exhaust_temp_b1s1", data) == 116.7);
  CHECK_FALSE(read("exhaust_temp_b1s2", data));
  CHECK(read("exhaust_temp_b1s3", data) == 58.6);
  CHECK(read("exhaust_temp_b1s4", data) == 27.8);
}

TEST_CASE("a sentinel is no value, though the signal is there") {
  CHECK_FALSE(read("speed", "FF"));
  CHECK(is_present(signal("speed"), *from_hex("FF")));
  CHECK_FALSE(read("fuel_level", "00"));
  CHECK_FALSE(read("o2_fuel_trim_2", "00FF"));
  CHECK_FALSE(read("intake_temp_b1s1", "01000000000000"));

  Bytes data(1);
  encode(signal("speed"), 300, data);
  CHECK(decode(signal("speed"), data) == 254);
}

TEST_CASE("short data is never padded") {
  CHECK_FALSE(read("rpm", "1A"));
  CHECK_FALSE(read("speed", ""));
  CHECK_FALSE(read("short_fuel_trim_3", "80"));
  CHECK(read("short_fuel_trim_3", "80A0") == 25);
}

TEST_CASE("PIDs 4F and 50 change the ranges that they name, where they are not zero") {
  Scaling scaling;
  scaling.learn(Pid{0x4F}, *from_hex("20004033"));
  scaling.learn(Pid{0x50}, *from_hex("64000000"));
  CHECK(read("commanded_lambda", "0800", scaling).value() == Approx(1).epsilon(1e-4));
  CHECK(read("o2_wide_voltage_1", "00004000", scaling) == 2);
  CHECK(read("o2_current_1", "0000C000", scaling) == 32);
  CHECK(read("o2_current_1", "00008000", scaling) == 0);
  CHECK(read("intake_pressure", "64", scaling) == 200);
  CHECK(read("maf", "FFFF", scaling) == 1000);
  CHECK(read("barometric_pressure", "64", scaling) == 100);
}

TEST_CASE("lengths are those that independent sources agree on") {
  const std::map<std::size_t, std::vector<std::uint8_t>> agreed = {
      {1, {0x04, 0x0D, 0x13, 0x1E, 0x84, 0x8D, 0x8E}},
      {2, {0x02, 0x03, 0x0C, 0x14, 0x65, 0x9E}},
      {3, {0x67, 0x6F, 0x90, 0x93}},
      {4, {0x00, 0x01, 0x20, 0x24, 0x41, 0x4F, 0x50, 0x9D, 0xA6, 0xC0, 0xE0}},
      {5, {0x66, 0x6A, 0x6B, 0x6C, 0x72, 0x73, 0x74, 0x77, 0x86, 0x87, 0x91}},
      {6, {0x71, 0x9A}},
      {7, {0x68, 0x69, 0x75, 0x76, 0x7A, 0x7B, 0x8B}},
      {9, {0x6E, 0x78, 0x79, 0x7C, 0x83, 0x98, 0x99, 0x9F}},
      {10, {0x85}},
      {11, {0x6D}},
      {12, {0x94}},
      {13, {0x7F, 0x88}},
      {17, {0x8C, 0x9C}},
      {41, {0x89, 0x8A}},
  };
  for (const auto& [length, pids] : agreed) {
    for (const std::uint8_t pid : pids) {
      INFO(to_string(Pid{pid}));
      CHECK(data_length(Pid{pid}) == length);
    }
  }
  const Bytes uncertain = from_hex("06 09 55 58 64 70 81 82 8F 92 FE").value();
  for (const std::uint8_t pid : uncertain) {
    INFO(to_string(Pid{pid}));
    CHECK_FALSE(data_length(Pid{pid}));
    CHECK(length_depends_on_banks(Pid{pid}) == (pid <= 0x58));
  }
  CHECK_FALSE(data_length(*parse_pid("0x000C")));
}

TEST_CASE("every PID up to A9 is there, under names that differ") {
  const Catalogue catalogue;
  const std::vector<std::string> names = catalogue.names();
  CHECK(std::set(names.begin(), names.end()).size() == names.size());
  for (std::uint16_t number = 1; number <= 0xA9; ++number) {
    const bool lists_support = number % 0x20 == 0;
    const bool may_be_added = number >= 0x95 && number <= 0x97;
    INFO(to_string(Pid{number}));
    if (!may_be_added) {
      CHECK(catalogue.find(Pid{number}).empty() == lists_support);
    }
  }
}

TEST_CASE("every signal reads back what was written, and leaves its neighbours alone") {
  std::mt19937 dice(1);  // NOLINT(bugprone-random-generator-seed): a test must repeat.
  const Catalogue catalogue;
  for (const Signal& written : catalogue.all()) {
    if (!written.has_field()) {
      continue;
    }
    INFO(written.name);
    const Limits range = limits(written);
    const double value = std::uniform_real_distribution(range.least, range.most)(dice);
    Bytes data(64);
    encode(written, value, data);
    CHECK(decode(written, data).value() == Approx(value).margin(range.resolution));
    // An absent neighbour stays absent unless it shares the support bit; others stay as they were.
    for (const Signal* other : catalogue.find(written.pid().value_or(Pid{}))) {
      if (other != &written && !(other->support_bit && other->support_bit == written.support_bit)) {
        INFO(other->name);
        CHECK(decode(*other, data) == decode(*other, Bytes(64)));
      }
    }
  }
}

TEST_CASE("an equivalent has its signal's unit and kind, and another PID") {
  std::size_t count = 0;
  const Catalogue standard;
  for (const Signal& wanted : standard.all()) {
    for (const Signal& equivalent : wanted.equivalents) {
      INFO(wanted.name << " and " << equivalent.name);
      CHECK(equivalent.unit == wanted.unit);
      CHECK(equivalent.kind == wanted.kind);
      CHECK(equivalent.pid() != wanted.pid());
      ++count;
    }
  }
  CHECK(count == 50);
}

TEST_CASE("PIDs and trouble codes as text") {
  CHECK(parse_pid("0x0d") == Pid{0x0D});
  CHECK(parse_pid("C") == Pid{0x0C});
  CHECK(to_string(*parse_pid("0x00AB")) == "0x00AB");
  for (const char* bad : {"", "0x", "0x1G", "-1", "0x12345", " 0C"}) {
    CHECK_FALSE(parse_pid(bad));
  }
  CHECK(to_string(TroubleCode{0x0301}) == "P0301");
  CHECK(to_string(TroubleCode{0xC1A0}) == "U01A0");
}

TEST_CASE("units convert") {
  CHECK(converted(212, "°F", "°C") == 100);
  CHECK(converted(-40, "celsius", "℉") == -40);
  CHECK(converted(0, "℃", "K") == 273.15);
  CHECK(converted(100, "MPH", "км/ч") == Approx(160.9344));
  CHECK(converted(14.5038, "psi", "bar") == Approx(1));
  CHECK(converted(29.53, "inHg", "kPa") == Approx(100));
  CHECK(converted(1, "lb/min", "g/sec") == Approx(7.55987));
  CHECK(converted(1, "gal./h", "l/hr") == Approx(3.78541));
  CHECK(converted(90, "min", "h") == 1.5);
  CHECK(converted(1, "MPa", "kPa") == 1000);
  CHECK(Unit("Â°C") == Unit("deg C"));
}

TEST_CASE("units that do not convert") {
  CHECK_FALSE(conversion(Unit("mph"), Unit("°C")));
  CHECK_FALSE(conversion(Unit("%"), Unit()));
  CHECK_FALSE(find_unit("furlongs"));
  CHECK_FALSE(find_unit("kmh|kph"));
  CHECK_FALSE(conversion(Unit("furlongs"), Unit("km")));
  CHECK(conversion(Unit("furlongs"), Unit("furlongs")) == Conversion{});
  CHECK(convertible_symbols(Unit("kph")) == std::vector<std::string>{"km/h", "mph", "m/s"});
}

}  // namespace
}  // namespace obd
