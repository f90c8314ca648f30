#include "app/pipeline/alerts/persisted_streams.hpp"

#include "tests/support/catch.hpp"

namespace app {
namespace {

lola::Source counter(const std::string& path, const std::string& step = "1.0",
                     const std::string& unit = "km/h") {
  return {path, "#[unit=\"" + unit + "\"] input speed : Float64\n" +
                    "#[persist] output n @speed := n.last(or: 0.0) + " + step};
}

/// A memory, and runs that each restore it, take readings a second apart and update it.
struct Vehicle {
  /// Returns the latest value of each output.
  std::vector<double> run(const std::vector<lola::Source>& sources, int readings = 1) {
    const Rules rules = make_rules(sources);
    const PersistedStreams streams(rules);
    lola::Monitor monitor(rules.spec);
    problems = streams.restore(memory.streams, monitor, is_carried);
    lola::Observer deaf;
    lola::Event event(rules.spec);
    for (int i = 0; i < readings; ++i) {
      event.time = std::chrono::seconds(i);
      event.set_real({}, 10);
      monitor.accept(event, deaf);
    }
    memory.update_streams(streams.values(monitor));
    memory = parse_memory(to_json(memory));
    std::vector<double> values;
    for (const lola::OutputId id : rules.spec.output_ids()) {
      if (!rules.spec[id].hidden && !rules.spec[id].trigger) {
        values.push_back(monitor.latest_number(id).value());
      }
    }
    return values;
  }

  Memory memory;
  std::vector<std::string> problems;
  std::function<bool(lola::StreamId)> is_carried;
};

using Numbers = std::vector<double>;

}  // namespace

TEST_CASE("streams of one name keep their own values while their files come and go") {
  const auto [first, second] =
      GENERATE(std::pair("a.lola", "b.lola"), std::pair("one/a.lola", "two/a.lola"));
  const lola::Source a = counter(first);
  const lola::Source b = counter(second);
  Vehicle car;
  CHECK(car.run({a}, 10) == Numbers{10});
  CHECK(car.run({b, a}) == Numbers{1, 11});
  CHECK_THAT(car.problems.at(0), Catch::Contains("starts afresh"));
  CHECK(car.run({b}) == Numbers{2});
  CHECK(car.run({a}) == Numbers{12});
  CHECK(car.run({a, b}) == Numbers{13, 3});
  CHECK(car.problems.empty());
}

TEST_CASE("a value outlasts another formula and a time without its stream") {
  Vehicle car;
  car.run({counter("a.lola")}, 10);
  CHECK(car.run({counter("a.lola", "2.0")}) == Numbers{12});
  car.run({{"a.lola", "input speed : Float64"}});
  CHECK(car.run({counter("a.lola")}) == Numbers{13});
  CHECK(car.problems.empty());
}

TEST_CASE("a file is the same under any spelling of its path") {
  Vehicle car;
  car.run({counter("README.md")}, 10);
  CHECK(car.run({counter("./README.md", "2.0")}) == Numbers{12});
}

TEST_CASE("a total of something else starts afresh, with a message") {
  const std::string rule = "input speed : Float64 #[persist] output km := ";
  Vehicle car;
  car.run({{"a.lola", rule + "total(speed)"}}, 3);
  CHECK(car.run({{"a.lola", rule + "total(speed) / 2.0"}}, 2) == Numbers{15});
  CHECK(car.run({{"a.lola", rule + "total(speed / 2.0)"}}, 2) == Numbers{5});
  CHECK(car.problems == std::vector<std::string>{
                            "`km: total(speed/2.0)` is new, and starts afresh; `km` was 15.0"});
}

TEST_CASE("a file of another name inherits only what it defines alike") {
  Vehicle car;
  car.run({counter("a.lola")}, 10);
  CHECK(car.run({counter("other.lola", "2.0")}) == Numbers{2});
  CHECK(car.problems ==
        std::vector<std::string>{"`n` is new, and starts afresh; `n` was 10.0 in another file"});
  CHECK(car.run({counter("renamed.lola")}) == Numbers{11});
}

TEST_CASE("a value in another unit starts afresh, with a message") {
  Vehicle car;
  car.run({counter("a.lola", "speed")});
  CHECK(car.run({counter("a.lola", "speed", "mph")}) == Numbers{10});
  CHECK(car.problems == std::vector<std::string>{
                            "`n` was 10.0 from [speed=km/h], and starts afresh from [speed=mph]"});
}

TEST_CASE("the total of an unnamed trigger does not depend on the triggers of other files") {
  const auto rule = [](const std::string& path) {
    return lola::Source{path,
                        "input speed : Float64 #[persist] trigger total(speed) > 1e9 \"far\""};
  };
  Vehicle car;
  car.run({rule("a.lola")}, 3);
  car.run({rule("b.lola"), rule("a.lola")}, 2);
  REQUIRE(car.memory.streams.size() == 2);
  CHECK(car.memory.streams[0].value == Value{10.0});
  CHECK_THAT(car.memory.streams[1].key, Catch::EndsWith("::trigger_0: total(speed)"));
  CHECK(car.memory.streams[1].value == Value{30.0});
}

TEST_CASE("a key of the first version restores one stream, once") {
  Vehicle car{.memory = {.streams = {{"n", "Float64", {10.0}}}}};
  CHECK(car.run({counter("a.lola"), counter("b.lola")}) == Numbers{11, 1});
  CHECK(car.run({counter("c.lola", "2.0")}) == Numbers{2});

  car.memory.streams = {{"a::n", "Float64", {10.0}}, {"b::n", "Float64", {20.0}}};
  CHECK(car.run({counter("b.lola")}) == Numbers{21});
  CHECK(car.run({counter("b.lola"), counter("a.lola")}) == Numbers{22, 11});
}

TEST_CASE("a stream that was carried over is not restored") {
  Vehicle car;
  car.run({counter("a.lola"), counter("b.lola")}, 10);
  car.is_carried = [](lola::StreamId id) {
    return id == lola::StreamId(lola::OutputId{0});
  };
  CHECK(car.run({counter("a.lola"), counter("b.lola")}) == Numbers{1, 11});
  CHECK(car.problems.empty());
}

}  // namespace app
