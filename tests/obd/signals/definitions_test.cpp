#include "obd/signals/definitions.hpp"

#include "obd/protocol/bus/bytes.hpp"
#include "obd/signals/catalogue.hpp"
#include "tests/support/catch.hpp"

namespace obd {
namespace {

Catalogue with(const std::string& toml) {
  return Catalogue().with_definitions(toml, "car.toml");
}

TEST_CASE("a user's signal has its ECU, position, sign and scale") {
  const Catalogue catalogue = with(R"(
    [gearbox_temp]
    did = 0x1E1C
    ecu = 0x7E1
    byte = 1
    bit = 3
    bits = 12
    signed = true
    scale = 0.5
    offset = 10
    unit = "degC"
    no_value = 0x800

    [clutch_locked]
    did = 0x1E1C
    ecu = 0x18DA18F1
    bit = 0
    bits = 1
  )");
  const Signal& temp = *catalogue.find("gearbox_temp");
  CHECK(temp.pid() == parse_pid("0x1E1C"));
  CHECK(temp.read()->ecu->request.value == 0x7E1);
  CHECK(temp.unit.symbol() == "°C");
  CHECK(decode(temp, *from_hex("00 AF FC")) == 8);
  CHECK_FALSE(decode(temp, *from_hex("00 A8 00")));

  const Signal& clutch = *catalogue.find("clutch_locked");
  CHECK(clutch.kind == Signal::Kind::flag);
  CHECK(decode(clutch, *from_hex("01")) == 1);
  CHECK(decode(clutch, *from_hex("FE")) == 0);
  CHECK(catalogue.find(*temp.pid()).size() == 2);
  CHECK(Catalogue().find("gearbox_temp") == nullptr);
}

TEST_CASE("a standard signal's sentinel can be changed or dropped") {
  const Catalogue catalogue = with("speed.no_value = false\ncoolant_temp.no_value = 0");
  CHECK(decode(*catalogue.find("speed"), *from_hex("FF")) == 255);
  CHECK_FALSE(decode(*catalogue.find("coolant_temp"), *from_hex("00")));
}

TEST_CASE("a faulty definition is refused with its place and cause") {
  const auto [toml, start, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"[a]\ndid = ", "car.toml:2:", ""},
      {"did = 1", "car.toml:1:1", "outside a signal"},
      {"[a]\nunit = 'V'", "car.toml:1:1", "either did"},
      {"[a]\ndid = 1\npid = 1", "car.toml:1:1", "either did"},
      {"[a]\ndid = '1E1C'", "car.toml:2:7", "whole number"},
      {"[a]\ndid = 0x10000", "car.toml:2:7", "0xFFFF"},
      {"[a]\ndid = 1\nservice = 0x2E", "car.toml:3:11", "unknown key 'service'"},
      {"[a]\ndid = 1\necu = 0x123", "car.toml:3:7", "request id"},
      {"[a]\ndid = 1\necu = 0x7E8", "car.toml:3:7", "request id"},
      {"[a]\ndid = 1\nbits = 33", "car.toml:3:8", "from 1 to 32"},
      {"[a]\ndid = 1\nbits = 0", "car.toml:3:8", "from 1 to 32"},
      {"[a]\ndid = 1\nbyte = 4092", "car.toml:3:8", "from 0 to 4091"},
      {"[a]\ndid = 1\nscale = 'x'", "car.toml:3:9", "must be a number"},
      {"[a]\ndid = 1\nscale = 0", "car.toml:1:1", "finite"},
      {"[a]\ndid = 1\ndivisor = 0", "car.toml:1:1", "finite"},
      {"[a]\ndid = 1\noffset = nan", "car.toml:1:1", "finite"},
      {"[a]\ndid = 1\nno_value = 256", "car.toml:3:12", "from 0 to 255"},
      {"['a b']\ndid = 1", "car.toml:1:1", "letters, digits"},
      {"[speed]\ndid = 1", "car.toml:1:1", "choose another name"},
  }));
  INFO(toml);
  CHECK_THROWS_WITH(with(toml), Catch::StartsWith(start) && Catch::Contains(cause));
}

TEST_CASE("the limits of a definition file") {
  CHECK(bytes_needed(*with("a = {did = 1, byte = 4091}").find("a")) == max_data_bytes);

  std::string toml;
  for (std::size_t index = 0; index < max_defined_signals; ++index) {
    toml += "s" + std::to_string(index) + ".did = 1\n";
  }
  CHECK(with(toml).all().size() == Catalogue().all().size() + max_defined_signals);
  CHECK_THROWS_WITH(with(toml + "more.did = 1"), Catch::Contains("the limit is 2000"));

  const std::string dots = "#" + std::string(max_dots_per_line, '.');
  CHECK_NOTHROW(with(dots));
  CHECK_THROWS_WITH(with(dots + "."), Catch::Contains("at most 100 dots"));
}

}  // namespace
}  // namespace obd
