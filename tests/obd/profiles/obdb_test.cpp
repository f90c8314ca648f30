#include "loading.hpp"

namespace obd::profiles {
namespace {

using Names = std::vector<std::string>;

std::string command(const std::string& keys, const std::string& id,
                    const std::string& format = R"("len": 8)", const std::string& more = "") {
  return "{" + keys + R"(, "signals": [{"id": ")" + id + R"(", "fmt": {)" + format + "}" + more +
         "}]}";
}

/// One command a line, from the second on.
std::string set_of(const Names& commands, const std::string& more = "") {
  std::string text = "{" + more + R"("commands": [)";
  for (const std::string& one : commands) {
    text += (text.ends_with('[') ? "\n" : ",\n") + one;
  }
  return text + "]}";
}

const std::string usual = R"("hdr": "7E4", "cmd": {"22": "0101"})";

std::optional<double> decoded(const std::string& format, std::string_view hex) {
  return value(load({set_of({command(usual, "CAR_X", format)})}).catalogue, "car_x", hex);
}

TEST_CASE("a format gives the position, the order, the sign and the scale") {
  CHECK(decoded(R"("bix": 12, "len": 8, "mul": 3, "div": 2, "add": 1, "max": 999)", "00 01 20") ==
        28);
  CHECK(decoded(R"("bix": 8, "len": 16, "blsb": true, "max": 65535)", "FF 34 12") == 0x1234);
  CHECK(decoded(R"("len": 12, "blsb": true, "max": 4095)", "34 12") == 0x123);
  CHECK(decoded(R"("len": 8, "sign": true, "min": -9, "max": 9)", "FE") == -2);
  CHECK_FALSE(decoded(R"("bix": 8, "len": 16, "max": 9)", "00 00"));
}

TEST_CASE("out of range is no value, and neither is a state that the map lacks") {
  CHECK(decoded(R"("len": 8, "max": 100)", "64") == 100);
  CHECK_FALSE(decoded(R"("len": 8, "max": 100)", "65"));
  CHECK_FALSE(decoded(R"("len": 8, "sign": true, "max": 100)", "FF"));
  CHECK(decoded(R"("len": 8, "max": 0)", "65") == 101);
  CHECK_FALSE(decoded(R"("len": 8, "max": 255, "nullmin": 0)", "00"));
  CHECK(decoded(R"("len": 8, "max": 255, "nullmax": 254)", "FD") == 253);
  CHECK_FALSE(decoded(R"("len": 8, "max": 255, "nullmax": 254)", "FE"));
  CHECK(decoded(R"("len": 8, "mul": 9, "map": {"46": {"value": "DRIVE"}, "50": "N"})", "2E") == 46);
  CHECK_FALSE(decoded(R"("len": 8, "map": {"46": {"value": "DRIVE"}})", "2F"));
  CHECK(decoded(R"("len": 8, "map": {"10": "1", "20": "2"})", "14") == 2);
}

TEST_CASE("a command's keys give its ids") {
  const auto address = [](const std::string& keys) {
    return load({set_of({command(keys + R"(, "cmd": {"21": "01"})", "X")})})
        .catalogue.find("X")
        ->read()
        ->ecu;
  };
  CHECK(address(R"("hdr": "7E4")") == EcuAddress{{0x7E4}, CanId{0x7EC}});
  CHECK(address(R"("hdr": "797", "rax": "79A", "fcm1": true)") ==
        EcuAddress{{0x797}, CanId{0x79A}, {}, true});
  CHECK(address(R"("hdr": "744")") == EcuAddress{{0x744}});
  CHECK(address(R"("hdr": "6F1", "rax": "607", "eax": "07")") ==
        EcuAddress{{0x6F1}, CanId{0x607}, ExtendedAddressing{0x07, 0xF1}});
  CHECK(address(R"("hdr": "750", "rax": "758", "eax": "2A")")->tester_byte() == 0x2A);
  CHECK(address(R"("hdr": "FC00", "rax": "FE007B", "tst": "7B", "pri": "17")") ==
        EcuAddress{{0x17FC007B, true}, CanId{0x17FE007B, true}});
  CHECK(address(R"("hdr": "DA16", "rax": "16")") == EcuAddress::standard({0x18DA16F1, true}));
  CHECK_FALSE(address(R"("hdr": "7DF")"));
}

TEST_CASE("a bad row is reported by its line, and the rest is used") {
  const auto [row, cause] = GENERATE(table<std::string, std::string>({
      {command(R"("hdr": "7E0", "cmd": {"10": "03"})", "BAD"), "`cmd` must be one read"},
      {command(R"("hdr": "7E0", "cmd": {"22": "0101", "2E": "0101"})", "BAD"),
       "`cmd` must be one read"},
      {command(R"("hdr": "7E0", "cmd": {"22": "01\r04"})", "BAD"), "`22` must be 4 hex digits"},
      {command(R"("hdr": "670", "cmd": {"22": "0101"})", "BAD"), "not diagnostic ones"},
      {command(R"("hdr": "7DF", "eax": "04", "cmd": {"22": "0101"})", "BAD"),
       "not diagnostic ones"},
      {command(R"("hdr": "744", "cmd": {"01": "0D"})", "BAD"), "only to the standard ids"},
      {command(usual + R"(, "filter": {"years": ["x"]})", "BAD"), "`years` must be a number"},
      {command(usual, "BAD", R"("len": 33)"), "from 1 to 32"},
      {command(usual, "BAD", R"("len": 8, "div": 0)"), "finite values"},
      {command(usual, "BAD", R"("len": 8, "unit": "ascii")"), "a text"},
      {command(usual, "BAD", R"("len": 8, "map": {"x": "y"})"), "decimal numbers"},
      {command(usual, "GOOD", R"("len": 16)"), "an earlier row"},
      {R"({"hdr": "7E0"})", "a list of `signals`"},
  }));
  const auto [catalogue, remarks] = load({set_of({command(usual, "GOOD"), row})});
  CHECK(value(catalogue, "good", "07") == 7);
  CHECK(catalogue.find("BAD") == nullptr);
  REQUIRE(remarks.size() == 1);
  CHECK_THAT(remarks[0], Catch::StartsWith("0:3: ") && Catch::Contains(cause));
}

TEST_CASE("a file that gives nothing is refused") {
  CHECK_THROWS_WITH(load({"{\"commands\": [\n{\"hdr\" 1}]}"}),
                    Catch::StartsWith("0:2: this is not JSON"));
  CHECK_THROWS_WITH(load({R"({"commands": []})"}), Catch::Contains("no commands for this model"));
  CHECK_THROWS_WITH(load({R"({"car_model": "x", "pids": []})"}),
                    Catch::Contains("no list of `commands`"));
}

TEST_CASE("a filter is a range of model years, or what lies outside one") {
  const auto years = [](const std::string& filter) {
    const Catalogue all =
        load({set_of({command(usual + R"(, "filter": )" + filter, "X")})}).catalogue;
    std::vector<int> included;
    for (int year = 2018; year <= 2022; ++year) {
      if (all.for_model_year(year).find("X")->is<DiagnosticRead>()) {
        included.push_back(year);
      }
    }
    return included;
  };
  CHECK(years(R"({"from": 2019, "to": 2020})") == std::vector{2019, 2020});
  CHECK(years(R"({"from": 2021, "to": 2018})") == std::vector{2018, 2021, 2022});
  CHECK(years(R"({"from": 2022, "years": [2019]})") == std::vector{2019, 2022});
  CHECK(years(R"({"to": 2018})") == std::vector{2018});
}

TEST_CASE("one id can have a format for each range of years") {
  const Catalogue all = load({set_of({command(usual + R"(, "filter": {"to": 2017})", "X"),
                                      command(usual + R"(, "filter": {"from": 2018})", "X",
                                              R"("bix": 8, "len": 8)")})})
                            .catalogue;
  CHECK_FALSE(all.find("X")->applies_in(std::nullopt));
  CHECK(value(all.for_model_year(2017), "X", "01 02") == 1);
  CHECK(value(all.for_model_year(2018), "X", "01 02") == 2);
}

TEST_CASE("of the signals that claim a metric, the surest goes first") {
  const std::string percent = R"("len": 8, "unit": "percent")";
  const std::string charge = R"(, "suggestedMetric": "stateOfCharge")";
  const Catalogue catalogue =
      load({set_of({command(usual + R"(, "dbg": true)", "TRIAL", percent, charge),
                    command(usual + R"(, "din": "03")", "SESSION", percent, charge),
                    command(usual, "NAMED", percent, R"(, "name": "State of charge")"),
                    command(usual, "PLAIN", percent, charge),
                    command(usual, "SOC_DISP", percent, charge),
                    command(usual, "VOLTS", R"("len": 8, "unit": "volts")", charge),
                    command(usual, "TARGET", percent, R"(, "name": "Target state of charge")")})})
          .catalogue;
  CHECK(stand_ins(catalogue, "state_of_charge") ==
        Names{"SOC_DISP", "PLAIN", "NAMED", "SESSION", "TRIAL", "hybrid_battery_charge"});
}

TEST_CASE("a common name has its own unit, and no value that cannot be true") {
  const Catalogue catalogue =
      load({set_of(
               {command(usual, "TP", R"("len": 8, "div": 10, "unit": "bars")",
                        R"(, "suggestedMetric": "rearLeftTirePressure")"),
                command(usual, "VSS", R"("len": 8, "unit": "milesPerHour")",
                        R"(, "suggestedMetric": "speed")"),
                command(usual, "FUEL", R"("len": 8, "unit": "percent")",
                        R"(, "suggestedMetric": "fuelTankLevel")"),
                command(usual, "CVT", R"("len": 8)", R"(, "suggestedMetric": "cvtDeterioration")"),
                command(usual, "MODE", R"("len": 8, "map": {"4": "NOT_CHARGING", "2": "DC"})",
                        R"(, "suggestedMetric": "isCharging")")})})
          .catalogue;
  CHECK(value(catalogue, "rear_left_tire_pressure", "19") == 250);
  CHECK_FALSE(value(catalogue, "rear_left_tire_pressure", "00"));
  CHECK(decode(catalogue.find("speed")->equivalents.at(0), Bytes{100}) == Approx(160.9344));
  CHECK(stand_ins(catalogue, "fuel_level") == Names{"FUEL"});
  CHECK(stand_ins(catalogue, "fuel_tank_level") == Names{"FUEL", "fuel_level"});
  CHECK(value(catalogue, "cvt_deterioration", "05") == 5);
  CHECK(value(catalogue, "is_charging", "04") == 0);
  CHECK(value(catalogue, "is_charging", "02") == 1);
}

TEST_CASE("a group gives its extremes, and a synthetic its ratio") {
  const Catalogue catalogue =
      load({set_of({command(usual, "C1"), command(usual, "C2"), command(usual, "C2_ID")},
                   R"("signalGroups": [{"id": "CELLS", "matchingRegex": "C\\d"}],
         "synthetics": [{"id": "R", "max": 9, "formula": {"op": "ratio", "a": "C1", "b": "C2"}}],)")})
          .catalogue;
  const std::vector<double> values{3.9, 3.7};
  CHECK(catalogue.find("cells_min")->parts.size() == 2);
  CHECK(compute(*catalogue.find("cells_min"), values) == 3.7);
  CHECK(compute(*catalogue.find("cells_max"), values) == 3.9);
  CHECK(compute(*catalogue.find("cells_spread"), values) == 0.2);
  CHECK(compute(*catalogue.find("r"), std::vector{6.0, 3.0}) == 2);
  CHECK_FALSE(compute(*catalogue.find("r"), std::vector{6.0, 0.0}));
}

TEST_CASE("a group says when it leaves out a signal of another unit") {
  const auto [catalogue, remarks] =
      load({set_of({command(usual, "C1", R"("len": 8, "unit": "volts")"),
                    command(usual, "C2", R"("len": 8, "unit": "vols")")},
                   R"("signalGroups": [{"id": "CELLS", "matchingRegex": "C\\d"}],)")});
  CHECK(catalogue.find("cells_min")->parts.size() == 1);
  REQUIRE(remarks.size() == 1);
  CHECK_THAT(remarks[0], Catch::StartsWith("0:1: ") && Catch::Contains("such as `C2`"));
}

TEST_CASE("our own TOML can say the same, and its claims come first") {
  const Catalogue catalogue =
      load(
          {set_of({command(
               R"("hdr": "6F1", "rax": "607", "eax": "07", "fcm1": true, "cmd": {"21": "05"}, "freq": 2)",
               "THEIRS", R"("len": 16, "blsb": true, "max": 100, "unit": "percent")",
               R"(, "suggestedMetric": "stateOfCharge")")}),
           "[ours]\nlocal_id = 5\necu = 0x6F1\nreply = 0x607\nextended_address = 7\nflow_control = "
           "true\nbits = 16\n"
           "little_endian = true\nmax = 100\nperiod = 2\nunit = '%'\nstands_for = "
           "'state_of_charge'"})
          .catalogue;
  CHECK(catalogue.find("ours")->origin == catalogue.find("theirs")->origin);
  CHECK(catalogue.find("ours")->field == catalogue.find("theirs")->field);
  CHECK(catalogue.find("ours")->profile->period == catalogue.find("theirs")->profile->period);
  CHECK_FALSE(value(catalogue, "ours", "65 00"));
  CHECK(stand_ins(catalogue, "state_of_charge").front() == "ours");
  CHECK(value(load({"[state_of_charge]\ndid = 1"}).catalogue, "state_of_charge", "C8") == 200);
}

}  // namespace
}  // namespace obd::profiles
