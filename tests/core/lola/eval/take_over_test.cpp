#include <algorithm>
#include <iterator>

#include "rig.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

using namespace std::chrono_literals;

Fingerprints fingerprints_by_name(const Spec& spec) {
  std::vector<std::string> names;
  std::ranges::transform(spec.inputs, std::back_inserter(names), &Input::name);
  return fingerprints_of(spec, names);
}

/// A rig for rules over `x`, which goes on from an earlier one if it is given one.
struct ReloadRig : Rig {
  explicit ReloadRig(const std::string& rules, Time start = {})
      : Rig("input x : Float64\n" + rules, {.start = start}) {}

  ReloadRig(const std::string& rules, const Rig& earlier)
      : ReloadRig(rules, earlier.monitor.now()) {
    counterparts = monitor.take_over(earlier.monitor, fingerprints_by_name(earlier.spec),
                                     fingerprints_by_name(spec));
  }

  /// Once a second, both ends included. Returns the lines of the last.
  Lines hold(double x, Time from, Time to) {
    Lines lines;
    for (Time time = from; time <= to; time += 1s) {
      lines = feed(time, {{"x", {x}}});
    }
    return lines;
  }

  std::vector<std::optional<OutputId>> counterparts;
};

}  // namespace

TEST_CASE("a monitor that starts late keeps to the grid of its periods") {
  constexpr Time start = 24h * 365 * 50 + 1s;
  ReloadRig rig(R"(
    output ticks @2s := ticks.last(or: 0) + 1
    output full @2s := x.aggregate(over_exactly: 4s, using: sum).defaults(to: -1.0))",
                start);
  CHECK(rig.monitor.now() == start);
  CHECK(rig.monitor.next_deadline() == start + 1s);
  rig.hold(1, start, start + 3s);
  rig.advance(start + 3s);
  CHECK(rig.number("ticks") == 2);
  CHECK(rig.number("full") == -1);
  rig.advance(start + 5s);
  CHECK(rig.number("full") == 2);

  CHECK(ReloadRig("output t @3Hz := 1", 7s).monitor.next_deadline() == 7s + 333'333'333ns);
  CHECK_FALSE(ReloadRig("output t @1Hz := 1", Time::max()).monitor.next_deadline());
}

TEST_CASE("a trigger's `for` runs on under another message and other tags") {
  ReloadRig before(R"(trigger x > 1.0 for 5s "old")");
  before.hold(2, 0s, 4s);
  ReloadRig after(R"(trigger x < 0.0 "low" #[severity="critical"] trigger x > 1.0 for 5s "{x}")",
                  before);
  CHECK(after.hold(2, 5s, 5s) == Rig::Lines{"fired 1"});
}

TEST_CASE("an open episode ends in the monitor that has taken it over") {
  ReloadRig before(R"(trigger x > 1.0 "high")");
  before.hold(2, 0s, 0s);
  ReloadRig after(R"(trigger x > 9.0 "new" #[advice="stop"] trigger x > 1.0 "high")", before);
  CHECK(after.counterparts == std::vector<std::optional<OutputId>>{{}, OutputId{0}});
  CHECK(after.hold(0, 1s, 1s) == Rig::Lines{"ceased 1"});
}

TEST_CASE("twins keep their own state, and a new one starts afresh") {
  ReloadRig first("output old := total(x)");
  first.hold(1, 0s, 10s);
  ReloadRig second("output young := total(x) output old := total(x)", first);
  second.hold(1, 11s, 13s);
  CHECK(second.number("old") == 13);
  CHECK(second.number("young") == 2);

  ReloadRig third("output renamed := total(x) output young := total(x) * 10.0", second);
  third.hold(1, 14s, 14s);
  CHECK(third.number("renamed") == 14);
  CHECK(third.number("young") == 30);
}

TEST_CASE("a changed form keeps none of its helpers") {
  ReloadRig before("output slope := rate(x, over: 3s)");
  before.hold(50, 0s, 10s);
  ReloadRig after("output slope := rate(x * 2.0, over: 3s)", before);
  after.hold(50, 11s, 13s);
  CHECK_FALSE(after.number("slope"));
  after.hold(50, 14s, 14s);
  CHECK(after.number("slope") == 0);
}

TEST_CASE("a new offset finds as much of the past as was kept") {
  ReloadRig before("");
  before.hold(1, 0s, 3s);
  ReloadRig after(
      "output one := x.last(or: -1.0) output two := x.offset(by: -2).defaults(to: -1.0)", before);
  after.hold(2, 4s, 4s);
  CHECK(after.number("one") == 1);
  CHECK(after.number("two") == -1);
}

TEST_CASE("new windows and clocks count from the take-over, also after a skipped silence") {
  const std::string kept = "output kept @1Hz := x.aggregate(over: 3s, using: count)\n";
  ReloadRig before(kept);
  before.hold(1, 1000h, 1000h);
  ReloadRig after(
      kept + "output full @1Hz := x.aggregate(over_exactly: 3s, using: sum).defaults(to: -1.0)",
      before);
  CHECK(after.monitor.next_deadline() == 1000h);
  after.hold(1, 1000h + 1s, 1000h + 1s);
  after.advance(1000h + 2s);
  CHECK(after.number("kept") == 2);
  CHECK(after.number("full") == -1);
  after.advance(1000h + 3s);
  CHECK(after.number("full") == 1);
}

}  // namespace lola::test
