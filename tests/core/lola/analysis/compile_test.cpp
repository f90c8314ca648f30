#include <string>
#include <vector>

#include "compiled.hpp"
#include "core/lola/analysis/print.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

using Catch::Contains;

const Output& output(const Spec& spec, const std::string& name) {
  const std::optional<OutputId> id = spec.find_output(name);
  REQUIRE(id);
  return spec[*id];
}

std::string pacing(const Spec& spec, const std::string& name) {
  return to_string(spec, output(spec, name).clauses[0].pacing);
}

std::string value(const Spec& spec, const std::string& name) {
  const ExprId with = output(spec, name).clauses[0].with;
  return to_string(spec, with, *spec.find_output(name));
}

std::string order(const Spec& spec) {
  std::string steps;
  for (const Step& step : spec.order) {
    steps += (step.phase == Phase::spawn ? " spawn:" : " ") + spec[step.output].name;
  }
  return steps;
}

std::string behind(const Spec& spec, const std::string& name) {
  std::string names;
  for (const InputId input : inputs_behind(spec, *spec.find_output(name))) {
    names += spec[input].name;
  }
  return names;
}

TEST_CASE("types flow from a use back to a literal") {
  const Spec spec = compiled(R"(
      input small : Int8, real : Float32
      output one @small := 1
      output sum := one + small
      output half := real * (1 / 2)
      output whole @small := 1 / 2
      output seen := real.aggregate(over_discrete: 3, using: count)
      output pair := (small.offset(by: -1), 0.5))");
  CHECK(to_string(output(spec, "one").type) == "Int8");
  CHECK(value(spec, "half") == "real * (1.0 / 2.0)");
  CHECK(value(spec, "whole") == "1 / 2");
  CHECK(to_string(output(spec, "seen").type) == "UInt64");
  CHECK(to_string(output(spec, "pair").type) == "(Int8?, Float64)");
}

TEST_CASE("a pacing is inferred from what is read synchronously") {
  const Spec spec = compiled(R"(
      input a, b, c : Int64
      output either @(a || b) := 1
      output joined := either + c + b.hold(or: 0)
      output ping := pong.last(or: 0) + a
      output pong := ping + b
      output cases eval @a with 1 eval @(b && c) with 2
      output follower := cases
      output fast @4Hz := 1
      output slow @0.6s := 1
      output slower := fast + slow
      output own spawn when a > 0 eval @1Hz with 1 close @2Hz
      output grouped @a && b || c := 1)");
  CHECK(pacing(spec, "joined") == "@((a && c) || (b && c))");
  CHECK(pacing(spec, "ping") == "@(a && b)");
  CHECK(pacing(spec, "follower") == "@(a || (b && c))");
  CHECK(pacing(spec, "slower") == "@Global(3s)");
  CHECK(pacing(spec, "own") == "@Local(1s)");
  CHECK(to_string(spec, output(spec, "own").spawn->pacing) == "@a");
  CHECK(to_string(spec, output(spec, "own").close->pacing) == "@Global(0.5s)");
  CHECK(pacing(spec, "grouped") == "@((a && b) || (a && c))");
}

TEST_CASE("printing keeps the grouping of operators") {
  const std::string text = GENERATE("a - (b - a) - b", "a ** b ** a", "(a ** b) ** a", "-a ** 2",
                                    "-(a ** 2)", "(a | b) & a ^ b", "a << b + 1", "-(-1) + a",
                                    "(if a < b then a else b) + 1", "(a < b) == (b < a)");
  const std::string expected = text == "(a < b) == (b < a)" ? "a < b == b < a" : text;
  CHECK(value(compiled("input a, b : Int64 output x := " + text), "x") == expected);
}

TEST_CASE("a stream follows what it reads in the same cycle, and memory covers every read") {
  Spec spec = compiled(R"(
      input a : Int64
      output last := held + a.offset(by: -3, or: 0)
      output held @a := first(1).hold(or: 0) + last.last(or: 0)
      output first(k) spawn with a eval with a
      output uneven @2Hz := a.aggregate(over: 1.2s, using: sum)
      output thirds @3Hz := a.aggregate(over: 1s, using: sum))");
  CHECK(order(spec) == " spawn:first first held last uneven thirds");
  CHECK(spec.inputs[0].memory == 4);
  CHECK(output(spec, "last").memory == 2);
  CHECK(output(spec, "held").memory == 1);
  CHECK(spec.windows[0].size == 3);
  CHECK(spec.windows[1].size == 3);

  SECTION("and so does one that is added later") {
    Output added = output(spec, "last");
    added.name = "added";
    Type optional = Type::int64();
    optional.optional = true;
    const ExprId past = spec.add(Expr{
        .node = expr::Access{*spec.find_output("held"), AccessKind::past, 5}, .type = optional});
    added.clauses[0].with = spec.add(Expr{
        .node = expr::Default{}, .operands = {past, added.clauses[0].with}, .type = Type::int64()});
    spec.add(added);
    update_order_and_memory(spec);
    CHECK(order(spec) == " spawn:first first held last uneven thirds added");
    CHECK(output(spec, "held").memory == 6);
  }
}

TEST_CASE("the inputs behind a stream are those that it reads, however indirectly") {
  const Spec spec = compiled(R"(
      input a, b, c, d : Int64
      output x(k) spawn with a eval @d with b.hold(or: 0)
      output y @1Hz := x(1).aggregate(over: 1s, using: sum)
      output ticks @(c || d) := 1
      output timer spawn @b eval @1Hz with 1 close @c
      output old @1Hz := c.age() > 3 && a.hold(or: 0) > 0)");
  CHECK(behind(spec, "y") == "ab");
  CHECK(behind(spec, "ticks") == "cd");
  CHECK(behind(spec, "timer") == "bc");
  CHECK(behind(spec, "old") == "ac");
}

TEST_CASE("only a number named time is the clock") {
  CHECK(compiled("input time : UInt64").inputs[0].is_clock());
  CHECK_FALSE(compiled("input time : String").inputs[0].is_clock());
  CHECK_FALSE(compiled("input run_time : Float64").inputs[0].is_clock());
}

TEST_CASE("tags stay with what they stand before") {
  const Spec spec = compiled(R"(#![frequency="2Hz", bound="2"]
      #[deadline="3s"] input a, b : Int64
      output x
        #[priority="low"] eval @a when a < 5 with 1
        #[priority="high"] eval @a with 2
      #[name="high"] trigger x > 1)");
  CHECK(find_tag(spec.tags, "bound")->value == "2");
  CHECK(find_tag(spec.inputs[1].tags, "deadline")->value == "3s");
  CHECK(spec.outputs[0].tags.empty());
  const Tag* second = find_tag(spec.outputs[0].clauses[1].tags, "priority");
  CHECK(second->value == "high");
  CHECK(place(second->value_span, spec.sources) == "test.lola:5:20");
  CHECK(find_tag(spec[spec.triggers[0]].tags, "name")->value == "high");
}

TEST_CASE("files that run together share their inputs and nothing else") {
  const Source engine{"specs/engine-health.lola", R"(
      constant LIMIT : Float64 := 3000
      #[deadline="5s"] input rpm : Float64
      output high := rpm > LIMIT
      output own := rpm
      trigger high)"};
  const auto beside_engine = [&](const std::string& text) {
    return std::vector<Source>{engine, {"fleet.lola", text}};
  };

  const Spec spec = compiled(beside_engine(R"(
      constant LIMIT : Float64 := 5000
      #[deadline="1s", signal="rpm"] input rpm : Float64
      output high := rpm > LIMIT
      trigger high)"));
  REQUIRE(spec.inputs.size() == 1);
  CHECK(spec.inputs[0].tags.size() == 2);
  CHECK(value(spec, "engine_health::high") == "rpm > 3000.0");
  CHECK(value(spec, "fleet::high") == "rpm > 5000.0");
  CHECK(value(spec, "own") == "rpm");
  CHECK(spec[spec.triggers[1]].name == "trigger_1");

  CHECK(fault(beside_engine("input rpm : Int64 trigger rpm > 1")).cause ==
        "the input `rpm` has another type at specs/engine-health.lola:3:30");
  CHECK_THAT(fault(beside_engine(R"(#[unit="Hz"] input rpm : Float64)")).cause,
             Contains("another unit"));
  CHECK(fault(beside_engine("trigger own > 1")).cause == "unknown name `own`");
  CHECK(compiled(beside_engine("input own : Bool")).find_output("engine_health::own"));
}

TEST_CASE("constants can be set from outside") {
  const std::vector<Source> sources{{"test.lola", R"(
      constant LIMIT : Float64 := 1.0
      constant WORDS : String := "old"
      constant PAIR : (UInt8, Bool) := (1, true)
      input a : Float64
      output x := (a > LIMIT, WORDS, PAIR))"}};
  const Spec spec = compiled(
      sources, {{{"LIMIT", "7"}, {"LIMIT", "-2"}, {"WORDS", "too hot"}, {"PAIR", "(2, false)"}}});
  CHECK(value(spec, "x") == R"((a > -2.0, "too hot", (2, false)))");
  CHECK(spec.constants[0].value == Value{-2.0});

  const Diagnostic unknown = fault(sources, {{{"LIMT", "7"}}});
  CHECK(render(unknown, sources) ==
        "error: there is no constant `LIMT` to set\n      hint: did you mean `LIMIT`?\n");
  const std::string wrong = GENERATE("fast", "", "1 + 1", "1,5", "true", "\xFF");
  CHECK(fault(sources, {{{"LIMIT", wrong}}}).cause == "cannot set `LIMIT` to `" + wrong + "`");
}

TEST_CASE("plain RTLola gets its time from an input, and from clocks where no event comes") {
  CHECK(print_plain(compiled(R"(
      input notch : Float64
      output time @notch := now
      trigger @2Hz now > 3)")) == R"(import math

input _notch : Float64
input time : Float64

output clock' : Float64 @Global(0.5s) := clock'.last(or: 0.0) + 500000000.0

output _time : Float64
    eval @_notch with time.hold(or: 0.0)

trigger
    eval @Global(0.5s) when max(time.hold(or: 0.0), clock'.hold(or: 0.0) / 1.0e9) > 3.0 with ""
)");
}

TEST_CASE("a hint says what to write instead") {
  const auto hint = [](const std::string& text) {
    return fault("input speed : Float64, gear : Int64\n" + text).hint;
  };
  CHECK(hint("trigger sped > 1") == "did you mean `speed`?");
  CHECK(hint("input rpm : Flaot64") == "did you mean `Float64`?");
  CHECK(hint("triger speed > 1") == "did you mean `trigger`?");
  CHECK(hint(R"(#[priorty="high"] input rpm : Float64)") == "did you mean `priority`?");
  CHECK(hint("trigger speed.hodl(or: 0) > 1") == "did you mean `hold`?");
  CHECK_THAT(hint("trigger speed > gear"), Contains("cast<"));
  CHECK_THAT(hint("trigger speed.offset(by: -1) > 1"), Contains(".defaults(to:"));
  CHECK_THAT(hint("trigger @1Hz speed > 1"), Contains("speed.hold(or:"));
  CHECK_THAT(hint("trigger speed > 1 “fast”"), Contains("plain double quotes"));
  CHECK_THAT(hint("# a comment"), Contains("`//`"));
}

TEST_CASE("text from any editor compiles, and other bytes are refused") {
  CHECK(compiled("\xEF\xBB\xBFinput\ta : Bool\r\ntrigger\r\n  a \"über\"\r\n").triggers.size() ==
        1);
  CHECK(compiled("").outputs.empty());
  const Diagnostic latin = fault(
      "input a : Bool // \xFC"
      "ber");
  CHECK(latin.cause == "this is not UTF-8 text");
  CHECK(latin.span.begin == 18);
  CHECK_THAT(fault(std::string("input a : Bool \0", 16)).cause, Contains("U+0000"));
}

}  // namespace
}  // namespace lola::test
