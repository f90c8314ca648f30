#include "app/pipeline/alerts/alert_engine.hpp"

#include "app/pipeline/alerts/envelope_stamper.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {
namespace {

using Lines = std::vector<std::string>;

struct Collector : Sink {
  RecordKinds wanted() const override { return {RecordKind::alert, RecordKind::status}; }
  void publish(const Record& record) override { records.push_back(record); }

  /// As "3 raised fast", the number being whole seconds.
  Lines alerts() const {
    Lines lines;
    for (const Record& record : records) {
      if (const auto* alert = std::get_if<Alert>(&record.body)) {
        lines.push_back(std::to_string(record.t / 1s) + ' ' + std::string(name(alert->state)) +
                        ' ' + alert->rule);
      }
    }
    return lines;
  }

  std::vector<Record> records;
};

/// A judge of rules over the input `x`, and any others that they declare.
class Bench {
 public:
  Bench(Collector& sink, const std::string& text, AlertOptions options = {})
      : rules_(make_rules(std::vector<lola::Source>{{"test.lola", "input x : Float64\n" + text}})),
        engine_(rules_, rules_.spec, sink, findings_, std::move(options)) {}

  /// One value a second, from `start` on.
  void feed(Time start, std::initializer_list<double> values, lola::InputId input = {}) {
    lola::Event event(rules_.spec);
    event.time = start;
    for (const double value : values) {
      event.set_real(input, value);
      engine_.accept(event);
      event.time += 1s;
    }
  }

  AlertEngine& engine() { return engine_; }
  const Findings& findings() const { return findings_; }

 private:
  Rules rules_;
  Findings findings_;
  AlertEngine engine_;
};

}  // namespace

TEST_CASE("an alert is an episode, however often its rule fires") {
  Collector sink;
  Bench bench(sink, R"(#[name="high"] trigger x > 5 "x is high")");
  bench.feed(1s, {1, 6, 7, 8, 2, 3, 9});
  CHECK(sink.alerts() == Lines{"2 raised high", "5 cleared high", "7 raised high"});

  const auto& cleared = std::get<Alert>(sink.records.at(1).body);
  CHECK(cleared.duration == Time(3s));
  CHECK(cleared.message == "x is high");
  CHECK(cleared.values.at(0).value == Value{2.0});
}

TEST_CASE("clear_after counts from the last time that the rule stopped holding") {
  Collector sink;
  Bench bench(sink, R"(#[name="high", clear_after="2s"] trigger x > 5)");
  bench.feed(1s, {6, 1, 1, 6, 1, 1, 1, 1});
  CHECK(sink.alerts() == Lines{"1 raised high", "7 cleared high"});
}

TEST_CASE("missing data never clears an alert") {
  Collector sink;
  SECTION("while clear_after runs") {
    Bench bench(sink, R"(#[name="r", clear_after="2s"] trigger x > 5)");
    bench.feed(1s, {6, 1});
    bench.engine().advance(100s);
    bench.feed(101s, {1});
    CHECK(sink.alerts() == Lines{"1 raised r", "101 cleared r"});
  }
  SECTION("when a window runs empty") {
    Bench bench(sink, R"(#[name="r"]
        trigger @1Hz x.aggregate(over: 10s, using: min).defaults(to: 0.0) > 5)");
    bench.feed(1s, {6, 6, 6});
    bench.feed(100s, {1});
    bench.engine().advance(101s);
    CHECK(sink.alerts() == Lines{"1 raised r", "100 cleared r"});
  }
  SECTION("when one input's window runs empty while another input goes on") {
    Bench bench(sink, R"(input y : Float64  output hot := y > 5  #[name="r"]
        trigger @1Hz hot.aggregate(over: 5s, using: exists) && x.hold(or: 1.0) > 0)");
    bench.feed(1s, {6, 6, 6}, lola::InputId{1});
    bench.feed(4s, {1, 1, 1, 1, 1, 1, 1, 1, 1, 1});
    bench.feed(20s, {1}, lola::InputId{1});
    bench.engine().advance(20s);
    CHECK(sink.alerts() == Lines{"1 raised r", "20 cleared r"});
  }
  SECTION("when a lone value comes, at first or after a long break") {
    Bench bench(sink, R"(#[name="r"] trigger @1Hz x.aggregate(over: 5s, using: sum) > 5)");
    bench.feed(100s, {6});
    bench.feed(200s, {1, 1});
    bench.feed(900s, {6});
    bench.engine().advance(1000s);
    CHECK(sink.alerts() == Lines{"100 raised r", "200 cleared r", "900 raised r"});
  }
  SECTION("when the input that paces a window's values stops") {
    Bench bench(sink, R"(input y : Float64  output sampled @x := y.hold(or: 9.0)  #[name="r"]
        trigger @1Hz sampled.aggregate(over: 5s, using: sum) > 5)");
    bench.feed(1s, {1, 1, 1});
    bench.engine().advance(100s);
    CHECK(sink.alerts() == Lines{"1 raised r"});
  }
  SECTION("when a reload empties the windows") {
    const std::string rule = R"(#[name="r"] trigger @1Hz x.aggregate(over: 5s, using: sum) > 5)";
    Bench before(sink, rule);
    before.feed(1s, {6, 6, 6});
    Bench after(sink, rule, {.epoch = 4s});
    after.engine().restore(before.engine().memory(4s));
    after.feed(50s, {1});
    after.engine().advance(50s);
    CHECK(sink.alerts() == Lines{"1 raised r", "54 cleared r"});
  }
  SECTION("when the result is undefined") {
    Bench bench(sink, R"(#[name="r"] trigger sqrt(x) > 2)");
    bench.feed(1s, {9, -1, -1, 1});
    CHECK(sink.alerts() == Lines{"1 raised r", "4 cleared r"});
    CHECK(bench.findings().undefined.at("trigger_0") == 2);
  }
}

TEST_CASE("a periodic rule clears between values that arrive in their usual rhythm") {
  Collector sink;
  Bench bench(sink, R"(#[name="r"] trigger @1Hz x.aggregate(over: 2s, using: sum) > 5)");
  bench.feed(10s, {1});
  bench.feed(20s, {6});
  bench.engine().advance(25s);
  CHECK(sink.alerts() == Lines{"20 raised r", "22 cleared r"});
}

TEST_CASE("each instance has an alert of its own, which ends when it closes") {
  Collector sink;
  Bench bench(sink, R"(#[name="seen"] trigger(p: Float64)
      spawn when x > 0 with x  eval when x == p || x != p with "seen"  close when x == -p)");
  bench.feed(1s, {1, 2, -1});
  CHECK(sink.alerts() == Lines{"1 raised seen", "2 raised seen", "3 cleared seen"});
  CHECK(std::get<Alert>(sink.records.at(2).body).params == std::vector<Value>{{1.0}});
}

TEST_CASE("reaching the instance cap is reported once, and counted") {
  Collector sink;
  Bench bench(sink, "output s(p: Float64) spawn with x eval when x == p with x",
              {.instance_cap = 2});
  bench.feed(1s, {1, 2, 3, 4});
  REQUIRE(sink.records.size() == 1);
  CHECK(name(std::get<Status>(sink.records[0].body).state) == "degraded");
  CHECK(bench.findings().refused_instances.at("s") == 2);
}

TEST_CASE("a reload keeps the alerts of rules that stay, and clears those of rules that go") {
  Collector sink;
  Bench before(sink, R"(#[name="stays"] trigger x > 5  #[name="goes"] trigger x > 6)");
  before.feed(1s, {6, 9});
  Bench after(sink, R"(#[name="stays"] trigger x > 8)", {.epoch = 10s});
  after.engine().restore(before.engine().memory(10s));
  after.feed(1s, {7});
  CHECK(sink.alerts() ==
        Lines{"1 raised stays", "2 raised goes", "10 cleared goes", "11 cleared stays"});
  CHECK(std::get<Alert>(sink.records.back().body).duration == Time(10s));
}

TEST_CASE("the first status can wait for the VIN, but not past a failure") {
  Collector sink;
  EnvelopeStamper stamper(sink, {.run = 0xAB,
                                 .vehicle = "unknown",
                                 .wall_time = [](Time) { return WallTime{}; },
                                 .await_vin = true});
  stamper.publish({0s, Status{.state = LinkState::connecting}});
  CHECK(sink.records.empty());

  const bool answers = GENERATE(true, false);
  if (answers) {
    stamper.set_vehicle("VIN");
  }
  stamper.publish({1s, Status{.state = answers ? LinkState::online : LinkState::offline}});
  REQUIRE(sink.records.size() == 2);
  CHECK(std::get<Status>(sink.records[0].body).envelope.vehicle == (answers ? "VIN" : "unknown"));
  CHECK(std::get<Status>(sink.records[1].body).envelope.id == "00000000000000ab-2");
}

}  // namespace app
