#include <chrono>
#include <limits>
#include <string>

#include <fmt/core.h>

#include "core/lola/eval/limits.hpp"
#include "rig.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

using namespace std::chrono_literals;
using Lines = Rig::Lines;

constexpr Time century = 100 * 365 * 24h;

TEST_CASE("an episode ends only when its trigger is found not to hold") {
  Rig rig(R"(input fuel : Float64
             input speed : Float64
             input other : Bool
             output ratio := fuel / speed
             trigger ratio > 2.0)");
  const auto drive = [&](double fuel, double speed) {
    return rig.feed(1s, {{"fuel", {fuel}}, {"speed", {speed}}});
  };
  CHECK(drive(1, 1).empty());
  CHECK(drive(3, 1) == Lines{"fired 0"});
  CHECK(drive(4, 1) == Lines{"fired 0"});
  CHECK(rig.feed(1s, {{"other", {true}}, {"fuel", {0.0}}}).empty());
  CHECK(drive(0, 0) == Lines{"undefined ratio"});
  CHECK(drive(std::numeric_limits<double>::quiet_NaN(), 1).empty());

  rig.keeps_episodes = true;
  CHECK(drive(1, 1) == Lines{"ceased 0"});
  rig.keeps_episodes = false;
  CHECK(drive(1, 1) == Lines{"ceased 0"});
  CHECK(drive(1, 1).empty());

  rig.monitor.watch_lapses(0);
  CHECK(drive(1, 1) == Lines{"ceased 0"});
}

TEST_CASE("triggers are reported in their order, whatever order they are evaluated in") {
  Rig rig(R"(input a : Bool
             input b : Bool
             trigger a
             trigger b
             trigger !!a)");
  CHECK(rig.feed(1s, {{"a", {true}}, {"b", {true}}}) == Lines{"fired 0", "fired 1", "fired 2"});
}

TEST_CASE("only the clause that fired can end an episode") {
  Rig rig(R"(input a : Bool
             input b : Bool
             trigger eval @a when a with "a" eval @b when b with "b")");
  CHECK(rig.feed(1s, {{"a", {true}}}) == Lines{"fired 0"});
  CHECK(rig.feed(2s, {{"b", {false}}}).empty());
  CHECK(rig.feed(3s, {{"a", {false}}}) == Lines{"ceased 0"});
}

TEST_CASE("instances have episodes of their own, whether they are looked up or not") {
  const std::string guard = GENERATE("code == p", "code - p == 0");
  Rig rig(R"(input code : Int64
             input gone : Int64
             trigger(p) spawn with code eval when )" +
          guard + R"( with "" close when p == gone)");
  CHECK(rig.feed(1s, {{"code", whole(1)}}) == Lines{"fired 0 1"});
  CHECK(rig.feed(2s, {{"code", whole(2)}}) == Lines{"ceased 0 1", "fired 0 2"});
  CHECK(rig.feed(3s, {{"gone", whole(1)}}).empty());
  CHECK(rig.feed(4s, {{"gone", whole(2)}}) == Lines{"closed 0 2"});
  CHECK(rig.feed(5s, {{"code", whole(3)}}) == Lines{"fired 0 3"});
}

TEST_CASE("a spawned trigger can be watched before it has an instance") {
  Rig rig("input a : Int64\ntrigger spawn when a > 0 eval @a when a > 5 with \"\"");
  rig.monitor.watch_lapses(0);
  CHECK(rig.feed(1s, {{"a", whole(0)}}).empty());
  CHECK(rig.feed(2s, {{"a", whole(1)}}) == Lines{"ceased 0"});
}

TEST_CASE("the instance cap is reported, and a close makes room") {
  Rig rig(R"(input id : Int64
             input gone : Int64
             output s(p) spawn with id eval @id with p close when p == gone
             output alive @id := s.aggregate(over_instances: all, using: count))",
          {.instance_cap = 2});
  CHECK(rig.feed(1s, {{"id", whole(1)}}).empty());
  CHECK(rig.feed(1s, {{"id", whole(2)}}).empty());
  CHECK(rig.feed(1s, {{"id", whole(2)}}).empty());
  CHECK(rig.feed(1s, {{"id", whole(3)}}) == Lines{"cap s"});
  CHECK(rig.number("alive") == 2);
  rig.feed(1s, {{"gone", whole(1)}});
  CHECK(rig.feed(1s, {{"id", whole(3)}}).empty());
}

TEST_CASE("an instance that the cap kept out never reads as a number") {
  Rig rig(R"(input id : Int64
             input gone : Int64
             output s(p) spawn with id eval @id with p
             trigger(p) spawn with id eval @id when s(p) == 0 with "" close when p == gone)",
          {.instance_cap = 1});
  rig.feed(1s, {{"id", whole(1)}, {"gone", whole(1)}});
  CHECK(rig.feed(2s, {{"id", whole(2)}}) == Lines{"cap s"});
}

TEST_CASE("deadlines are announced, and fire without an event") {
  Rig rig(R"(input on : Bool
             trigger spawn when on eval @2s when true with "" close when !on)");
  CHECK_FALSE(rig.monitor.next_deadline());
  rig.feed(500ms, {{"on", {true}}});
  CHECK(rig.monitor.next_deadline() == 2500ms);
  CHECK(rig.advance(2500ms - 1ns).empty());
  CHECK(rig.advance(2500ms) == Lines{"fired 0"});
  CHECK(rig.monitor.next_deadline() == 4500ms);
  CHECK(rig.feed(3s, {{"on", {false}}}) == Lines{"closed 0"});
  CHECK_FALSE(rig.monitor.next_deadline());
}

TEST_CASE("time does not run backwards") {
  Rig rig("input a : Int64\noutput at @a := now");
  CHECK_FALSE(rig.latest("at"));
  rig.feed(2s, {{"a", whole(1)}});
  rig.feed(1s, {{"a", whole(1)}});
  rig.advance(0s);
  CHECK(rig.monitor.now() == 2s);
  CHECK(rig.latest("at") == Value{2.0});
}

TEST_CASE("pacings reach beyond the first 64 inputs") {
  std::string text;
  for (int i = 0; i < 130; ++i) {
    text += fmt::format("input in{} : Bool\n", i);
  }
  Rig rig(text + R"(trigger eval @(in3 && in129) when true with ""
                    trigger eval @(in3 || in67) when true with ""
                    trigger eval @in128 when true with "")");
  CHECK(rig.feed(1s, {{"in0", {true}}, {"in129", {true}}}).empty());
  CHECK(rig.feed(1s, {{"in67", {true}}}) == Lines{"fired 1"});
  CHECK(rig.feed(1s, {{"in3", {true}}, {"in129", {true}}}) == Lines{"fired 0", "fired 1"});
  CHECK(rig.feed(1s, {{"in128", {true}}}) == Lines{"fired 2"});
}

TEST_CASE("a silence of a century is skipped, and leaves the clocks in step") {
  // Its 3e10 deadlines would outlast any test's time limit.
  Rig rig(R"(input a : Int64
             output beat @10Hz := 1
             output beats @2s := beat.aggregate(over: 1min, using: sum)
             output recent @1Hz := a.aggregate(over: 10s, using: count)
             output own spawn @a eval @700ms with a.hold(or: 0)
             trigger recent == 2)");
  rig.feed(50ms, {{"a", whole(1)}});
  CHECK(rig.feed(century + 20ms, {{"a", whole(2)}}).empty());
  CHECK(rig.number("recent") == 0);
  CHECK(rig.number("beats") == 600);

  const Time own_deadline = century + 700ms - (century - 50ms) % 700ms;
  rig.advance(own_deadline - 1ns);
  CHECK(rig.number("own") == 1);
  rig.feed(own_deadline, {{"a", whole(3)}});
  CHECK(rig.advance(century + 1s) == Lines{"fired 0"});
  CHECK(rig.last_firing == century + 1s);
  CHECK(rig.number("own") == 3);
}

TEST_CASE("a silence in which something is still to happen is not skipped") {
  const auto [text, firing] = GENERATE(table<std::string, Time>({
      {"output n @1Hz := n.last(or: 0) + 1\ntrigger n == 90000", 90'000s},
      {"trigger @1Hz now == 90000.0", 90'000s},
      {"output n @1Hz := a.aggregate(over: 30000s, using: count)\n"
       "output idle eval @1Hz when n == 0 with true\n"
       "output idled @1Hz := idle.aggregate(over: 20000s, using: count) == 20000\n"
       "trigger idled && !idled.last(or: false)",
       50'000s},
  }));
  Rig rig("input a : Int64\n" + text);
  rig.feed(1s, {{"a", whole(1)}});
  CHECK(rig.advance(300'000s) == Lines{"fired 0", "ceased 0"});
  CHECK(rig.last_firing == firing);
}

TEST_CASE("a long silence leaves no gap between the periodic samples of an integral") {
  Rig rig(R"(input a : Int64
             output beat @1Hz := 1.0
             output area := beat.aggregate(over_discrete: 3, using: integral)
             trigger area > 2.0)");
  CHECK(rig.feed(100'000s, {{"a", whole(1)}}).empty());
  CHECK(rig.advance(100'001s).empty());
  CHECK(rig.number("area") == 2);
}

TEST_CASE("clocks stop at the end of time") {
  Rig rig(R"(input a : Int64
             output n @100a := a.aggregate(over: 200a, using: count)
             output own spawn @a eval @100a with 1)");
  rig.feed(Time::max(), {{"a", whole(1)}});
  CHECK(rig.advance(Time::max()).empty());
  CHECK(rig.number("n") == 0);
  CHECK_FALSE(rig.latest("own"));
  CHECK_FALSE(rig.monitor.next_deadline());
}

TEST_CASE("a text may be as long as the limit, and no longer") {
  Rig rig("input s : String\noutput t := \"{{}}!\".format(s)");
  CHECK(rig.feed(1s, {{"s", {std::string(limits::formatted_bytes - 1, 'x')}}}).empty());
  CHECK(rig.feed(2s, {{"s", {std::string(limits::formatted_bytes, 'x')}}}) == Lines{"undefined t"});
}

TEST_CASE("a percentile is undefined while its window has more samples than the limit", "[large]") {
  Rig rig("input a : Int64\noutput m @1Hz := a.aggregate(over: 2s, using: median).defaults(to: 0)");
  Event event(rig.spec);
  event.time = 1s;
  event.set_int(InputId{}, 7);
  for (std::size_t i = 0; i < limits::percentile_samples; ++i) {
    rig.monitor.accept(event, rig);
  }
  CHECK(rig.advance(1s).empty());
  CHECK(rig.number("m") == 7);
  rig.feed(2s, {{"a", whole(5)}});
  CHECK(rig.advance(2s) == Lines{"undefined m"});
  CHECK(rig.advance(3s).empty());
  CHECK(rig.number("m") == 5);
}

}  // namespace
}  // namespace lola::test
