#include "app/rules/rules.hpp"

#include "tests/support/catch.hpp"

namespace app {
namespace {

Rules live_rules(const std::string& text) {
  Rules rules = make_rules(std::vector<lola::Source>{{"t.lola", text}});
  require_signals(rules);
  return rules;
}

lola::Value reading_as(const std::string& input, double reading) {
  const Rules rules = live_rules(input);
  return input_value(*rules.bindings.at(0), rules.spec.inputs.at(0).type, reading);
}

}  // namespace

TEST_CASE("an input is bound by name, by signal or by PID") {
  const char* input = GENERATE("input speed : Float64", R"(#[signal="speed"] input v : Float64)",
                               R"(#[pid="0x0D"] input rpm : Float64)");
  CHECK(live_rules(input).bindings.at(0)->signal->name == "speed");
}

TEST_CASE("the input's name picks among the values of one PID") {
  CHECK(live_rules(R"(#[pid="0x01"] input dtc_count : UInt8)").bindings.at(0)->signal->name ==
        "dtc_count");
}

TEST_CASE("readings arrive in the input's unit and type") {
  CHECK(reading_as(R"(#[unit="°F"] input coolant_temp : Float64)", 100) == lola::Value{212.0});
  CHECK(reading_as(R"(#[unit="mph"] input speed : UInt8)", 100) == lola::Value{std::uint64_t{62}});
  CHECK(reading_as("input rpm : Int64", 799.75) == lola::Value{std::int64_t{800}});
  CHECK(reading_as("input mil : Bool", 1) == lola::Value{true});
}

TEST_CASE("a faulty binding or alert tag names its place, cause and remedy") {
  using Case = std::tuple<const char*, const char*, const char*>;
  const auto [text, fault, hint] = GENERATE(
      Case{"input coolant_tmp : Float64", "1:7: error: unknown signal", "`coolant_temp`"},
      Case{R"(#[signal="sped"] input v : Float64)", "unknown signal `sped`", "`speed`"},
      Case{R"(#[pid="zz"] input v : Float64)", "`zz` is not a PID", "hexadecimal"},
      Case{R"(#[pid="0xFE"] input v : Float64)", "no signal has the PID 0xFE", "obdmon signals"},
      Case{R"(#[pid="0x0D", signal="rpm"] input v : Float64)", "is `speed`, not `rpm`", "only one"},
      Case{R"(#[unit="psi"] input speed : Float64)", "cannot be given in `psi`", "mph"},
      Case{"input speed : Bool", "cannot be read as Bool", "Float64"},
      Case{"input coolant_temp : UInt8", "can be negative", "Int64"},
      Case{R"(input mil : Bool #[severity="bad"] trigger mil)", "unknown severity", "critical"},
      Case{R"(input mil : Bool #[clear_after="3"] trigger mil)", "not a duration", "10s"},
      Case{R"(input mil : Bool #[name="a"] trigger mil #[name="a"] trigger !mil)",
           "two rules are named `a`", "t.lola:1:30"});
  CHECK_THROWS_WITH(live_rules(text), Catch::StartsWith("t.lola:1:") && Catch::Contains(fault) &&
                                          Catch::Contains(hint));
}

TEST_CASE("a trace may feed inputs that a car cannot") {
  const Rules rules =
      make_rules(std::vector<lola::Source>{{"t.lola", "input alt : Float64 input speed : String"}});
  CHECK_FALSE(rules.bindings.at(0));
  CHECK_FALSE(rules.bindings.at(1));
}

}  // namespace app
