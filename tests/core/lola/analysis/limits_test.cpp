#include "core/lola/analysis/limits.hpp"

#include <string>

#include <fmt/core.h>

#include "compiled.hpp"
#include "core/lola/analysis/print.hpp"
#include "core/lola/syntax/limits.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

using Catch::Contains;

/// The pattern that many times, with {0} counting from 1 and {1} from 0.
std::string repeated(std::size_t times, std::string_view pattern) {
  std::string text;
  for (std::size_t i = 0; i < times; ++i) {
    text += fmt::format(fmt::runtime(pattern), i + 1, i);
  }
  return text;
}

/// `text` gives a specification of any size.
template <class Text>
void check_both_sides(std::size_t limit, const Text& text, const std::string& cause) {
  compiled(text(limit));
  CHECK_THAT(fault(text(limit + 1)).cause, Contains(cause));
}

TEST_CASE("the size of a file is limited") {
  check_both_sides(
      limits::source_bytes, [](std::size_t bytes) { return std::string(bytes, ' '); },
      "larger than 4 MiB");
}

TEST_CASE("the length of a name is limited") {
  check_both_sides(
      limits::word_bytes,
      [](std::size_t bytes) { return "input " + std::string(bytes, 'a') + " : Bool"; },
      "longer than 1000 bytes");
}

TEST_CASE("the number of streams is limited", "[large]") {
  check_both_sides(
      limits::streams, [](std::size_t streams) { return repeated(streams, "input a{} : Bool\n"); },
      "more than 100000 streams");
}

TEST_CASE("a long chain of streams needs no deep stack, whichever end comes first", "[large]") {
  constexpr std::size_t length = 30'000;
  const Spec backwards =
      compiled("input a : Int8\n" + repeated(length, "output s{1} := s{0} + 1\n") +
               fmt::format("output s{} := a", length));
  CHECK(backwards.order.back().output == OutputId{0});
  CHECK(to_string(backwards.outputs[0].type) == "Int8");
  CHECK(inputs_behind(backwards, OutputId{0}).size() == 1);

  const std::string ring = repeated(length, "output s{0} := s{1} + a\n");
  CHECK_THAT(fault(fmt::format("input a : Int8 output s0 := s{}\n", length) + ring).cause,
             Contains("`s0` depends on its own current value"));
}

TEST_CASE("nesting of every kind is limited") {
  struct Nest {
    std::string_view before;
    std::string_view after;
  };
  const Nest nest = GENERATE(Nest{"(", ")"}, Nest{"-", ""}, Nest{"", " + a"}, Nest{"a ** ", ""},
                             Nest{"abs(", ")"}, Nest{"", ".abs()"}, Nest{"a.last(or: ", ")"},
                             Nest{"if true then a else ", ""});
  const auto text = [&](std::size_t levels) {
    return "input a : Int64 output x := " + repeated(levels - 1, nest.before) + "a" +
           repeated(levels - 1, nest.after);
  };
  INFO(nest.before << "a" << nest.after);
  CHECK_FALSE(print_plain(compiled(text(limits::nesting))).empty());
  CHECK_THAT(fault(text(limits::nesting + 1)).cause, Contains("more than 1000 levels"));
  CHECK_THAT(fault(text(50 * limits::nesting)).cause, Contains("more than 1000 levels"));
}

TEST_CASE("so is that of types, constants, pacings and implications") {
  const std::string brackets(100'000, '(');
  const std::string text = GENERATE_REF(
      "input a : " + brackets, "constant c : Int64 := " + brackets, "output x @" + brackets,
      "input p : Bool trigger p" + repeated(100'000, " -> p"));
  CHECK_THAT(fault(text).cause, Contains("more than 1000 levels"));
}

TEST_CASE("the depth of an offset is limited") {
  check_both_sides(
      limits::offset,
      [](std::size_t steps) {
        return fmt::format("input a : Bool trigger a.offset(by: -{}, or: a)", steps);
      },
      "32768 values at most");
}

TEST_CASE("the size of a window is limited") {
  const auto window = [](std::string_view pattern) {
    return [pattern](std::size_t size) {
      return "input a : Bool " + fmt::format(fmt::runtime(pattern), size);
    };
  };
  check_both_sides(limits::window_size,
                   window("trigger @1kHz a.aggregate(over: {}ms, using: exists)"),
                   "needs 1000001 buckets");
  check_both_sides(limits::window_size,
                   window("trigger a.aggregate(over_discrete: {}, using: exists)"),
                   "1 to 1000000 values");
}

TEST_CASE("what offsets and windows keep together is limited") {
  const std::string windows =
      repeated(9, "output w{0} @a := a.aggregate(over_discrete: 1000000, using: count)\n") +
      "output last @a := a.aggregate(over_discrete: 999000, using: count)\n";
  check_both_sides(
      500,
      [&](std::size_t steps) {
        return "input a : (Bool, Bool)\n" + windows +
               fmt::format("output old @a := a.offset(by: -{}, or: a)", steps);
      },
      "more than 10000000 values");
}

TEST_CASE("the alternatives of a pacing are limited, written or inferred") {
  const std::string inputs = repeated(11, "input a{0}, b{0} : Bool\n");
  static_assert(limits::pacing_alternatives == 1U << 10U);
  check_both_sides(
      10,
      [&](std::size_t pairs) {
        return inputs + "trigger @" + repeated(pairs, "(a{0} || b{0}) && ") + "true true";
      },
      "more than 1024 alternatives");
  check_both_sides(
      10,
      [&](std::size_t pairs) {
        return inputs + repeated(pairs, "output x{0} @(a{0} || b{0}) := true\n") + "trigger " +
               repeated(pairs, "x{0} && ") + "true";
      },
      "more than 1024 alternatives");
}

TEST_CASE("the effort spent on pacings is limited", "[large]") {
  const auto chain = [](std::size_t length) {
    return "input s0 : Int8\n" + repeated(length, "input a{0} : Int8 output s{0} := s{1} + a{0}\n");
  };
  CHECK(compiled(chain(2500)).outputs.back().clauses[0].pacing.alternatives[0].size() == 2501);
  CHECK_THAT(fault(chain(10'000)).cause, Contains("too large to check"));
}

TEST_CASE("periods and their common multiples must fit the clock") {
  compiled("output slow @292a := 1 output fast @1ns := 1");
  CHECK_THAT(fault("output x @293a := 1").cause, Contains("out of range"));
  CHECK_THAT(fault("output x @0.9ns := 1").cause, Contains("out of range"));
  CHECK_THAT(fault("output x @101a := 1 output y @103a := 1 output z := x + y").cause,
             Contains("no common multiple"));
}

TEST_CASE("the size of a tuple is limited, written or inferred") {
  check_both_sides(
      limits::tuple_values,
      [](std::size_t size) {
        return "input a : (Bool" + repeated(size - 1, ", Bool") +
               ") trigger a.hold() == a.get() && a.0";
      },
      "more than 256 values");
  check_both_sides(
      limits::tuple_values,
      [](std::size_t size) {
        return "input a : Bool output x := (a" + repeated(size - 1, ", a") + ")";
      },
      "more than 256 values");
  CHECK_THAT(fault("input s0 : Bool\n" + repeated(100, "output s{0} := (s{1}, s{1})\n")).cause,
             Contains("more than 256 values"));
}

TEST_CASE("shorthand that repeats text cannot multiply without end", "[large]") {
  const std::string terms = "input a : Int8 output x := min(a" + repeated(5000, ", a") + ")\n";
  const std::string mirror = "output m{} mirrors x when a > 0\n";
  compiled(terms + repeated(5, mirror));
  CHECK_THAT(fault(terms + repeated(100, mirror)).cause, Contains("more than 1000000 terms"));

  const std::string words = "constant C : String := \"" + std::string(1U << 20U, 'x') + "\"\n";
  check_both_sides(
      15, [&](std::size_t uses) { return words + repeated(uses, "output s{} @true := C\n"); },
      "more than 16 MiB");

  check_both_sides(
      limits::tuple_values,
      [](std::size_t count) {
        return "output x(k" + repeated(count - 1, ", k{}") + ") spawn @true with (0" +
               repeated(count - 1, ", 0") + ") eval @true with 1";
      },
      "too many parameters");

  const std::string wide = "input a : (Bool" + repeated(255, ", Bool") + ")\n";
  compiled(wide + repeated(100, "output s{} := a\n"));
  CHECK_THAT(fault(wide + repeated(10'000, "output s{} := a\n")).cause,
             Contains("too large to check"));
}

TEST_CASE("the number of errors in one run is limited") {
  const auto errors = [](std::size_t count) {
    return compile(Source{"test.lola", repeated(count, "trigger unknown{}\n")}).diagnostics;
  };
  CHECK(errors(limits::diagnostics).back().cause == "unknown name `unknown100`");
  CHECK(errors(limits::diagnostics + 1).back().cause == "stopped after 100 errors");
}

}  // namespace
}  // namespace lola::test
