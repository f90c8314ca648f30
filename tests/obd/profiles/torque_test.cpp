#include "loading.hpp"

namespace obd::profiles {
namespace {

std::string row(const std::string& name, const std::string& equation,
                const std::string& request = "2101", const std::string& rest = "0,0,V,7E4") {
  return name + ",short," + request + "," + equation + "," + rest + "\r\n";
}

TEST_CASE("an equation means what it does in Torque") {
  const auto [equation, expected] =
      GENERATE(table<std::string, double>({{"A", 1},
                                           {"((a<8)+b)/10", 25.8},
                                           {"A<8+B", 258},
                                           {"C>4", 15},
                                           {"Signed(C)*256+B", -510},
                                           {"SIGNED16(C*256+B)", -510},
                                           {"Int16(A:B)", 258},
                                           {"int24(A:B:C)", 66302},
                                           {"{C:0}", 0},
                                           {"Bit(C:1)", 1},
                                           {"10-B-A", 7},
                                           {"8/B/B", 2},
                                           {"-B*-B", 4},
                                           {"ABS(A-B)", 1},
                                           {"INT(C/100)", 2},
                                           {"MAX(0:A-B)", 0},
                                           {"MIN(A:B)", 1},
                                           {"SQRT(B*8)", 4},
                                           {"AA + .5", 7.5},
                                           {"LOG10(A*100)", 2}}));
  CAPTURE(equation);
  const std::string data = "0102FE" + std::string(46, '0') + "07";
  CHECK(value(load({row("X", equation)}).catalogue, "x", data) == Approx(expected));
}

TEST_CASE("a short reply, a division by zero and a value past the gauge give nothing") {
  const Catalogue catalogue =
      load({row("000_Aux Battery Voltage", "A/B", "2101", "11,14.6,V,7E4")}).catalogue;
  CHECK(value(catalogue, "aux_battery_voltage", "92 0A") == 14.6);
  CHECK_FALSE(value(catalogue, "aux_battery_voltage", "92"));
  CHECK_FALSE(value(catalogue, "aux_battery_voltage", "92 00"));
  CHECK_FALSE(value(catalogue, "aux_battery_voltage", "64 0A"));
  // The rule for a flat battery must see it.
  CHECK(value(catalogue, "starter_battery_voltage", "64 0A") == 10);
}

TEST_CASE("a row reads the rows of any list") {
  const Catalogue catalogue =
      load({row("Sum", "val{Near}+B") + row("Far sum", "val{Near}+val{Far}", ""),
            "~a remark\n\n" + row("Near", "A", " 0x2101", "0,1,V,7E4") +
                row("\"Far\"", "A", "220102")})
          .catalogue;
  CHECK(value(catalogue, "sum", "05 02") == 7);
  CHECK(catalogue.find("far_sum")->is<Computed>());
  CHECK(compute(*catalogue.find("far_sum"), std::vector{1.0, 2.0}) == 3);
}

TEST_CASE("a standard name stays the standard's, and falls back to the row") {
  const Catalogue catalogue = load({row("Odometer", "A", "22B002", "0,0,miles,7C6")}).catalogue;
  CHECK(catalogue.find("odometer")->standard_pid());
  CHECK(stand_ins(catalogue, "odometer") == std::vector<std::string>{"profile_odometer"});
}

TEST_CASE("a list that a spreadsheet has saved, or that is in another alphabet, is read too") {
  CHECK(value(load({"X;x;2101;A*2;0;99;V;7E4"}).catalogue, "x", "04") == 8);
  CHECK(value(load({"X\tx\t2101\tA*2\t0\t99\tV\t"}).catalogue, "x", "04") == 8);
  CHECK(value(load({row("Заряд", "A")}).catalogue, "short", "04") == 4);
  CHECK(value(load({row("Tempe\u0301rature", "A")}).catalogue, "temp_rature", "04") == 4);
}

TEST_CASE("numbered cells make an array") {
  const Catalogue catalogue =
      load({row("Cell Voltage 01", "A/50") + row("Cell Voltage 02", "B/50")}).catalogue;
  CHECK(catalogue.find("cell_voltage_spread")->equivalents.at(0).parts.size() == 2);
}

TEST_CASE("a bad row of a list is reported by its line") {
  const auto [bad, cause] = GENERATE(table<std::string, std::string>(
      {{row("Bad", "(A*256))+B"), "needs an operator or the end at `)+B`"},
       {row("Bad", "(A"), "needs `)` at its end"},
       {row("Bad", "Avg(5:A)"), "the function Avg has a memory"},
       {row("Bad", "BARO()"), "the function BARO is not known"},
       {row("Bad", "abc"), "`abc` names no byte"},
       {row("Bad", "1.2.3"), "no number"},
       {row("Bad", "7"), "reads nothing"},
       {row("Bad", "val{Bad}"), "in a circle"},
       {row("Bad", "val{None}"), "names no row"},
       {row("Bad", "A", "04"), "nothing else is ever sent"},
       {row("Bad", "A", "1003"), "nothing else is ever sent"},
       {row("Bad", "A", "2E010100"), "nothing else is ever sent"},
       {row("Bad", "A", "2101", "0,0,,0C9"), "not diagnostic ones"},
       {row("Bad", "A", "2101", "0,0,,ATZ"), "no CAN id"},
       {row("Bad", "A", "2101", "0,x,,7E4"), "`x` is no number"},
       {"Bad,short,2101,A,0,1", "this has 6"}}));
  const auto [catalogue, remarks] = load({row("Good", "A") + bad});
  CHECK(value(catalogue, "good", "07") == 7);
  CHECK(catalogue.find("bad") == nullptr);
  REQUIRE(remarks.size() == 1);
  CHECK_THAT(remarks[0], Catch::StartsWith("0:2: ") && Catch::Contains(cause));
}

TEST_CASE("a row with start commands is read without them, and scaled") {
  const auto [catalogue, remarks] = load({row("X", "A", "2101", "0,0,,7E4,1003,1001,2")});
  CHECK(value(catalogue, "x", "04") == 8);
  CHECK_THAT(remarks.at(0), Catch::Contains("never sent"));
}

}  // namespace
}  // namespace obd::profiles
