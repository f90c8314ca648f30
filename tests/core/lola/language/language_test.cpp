#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/eval/monitor.hpp"
#include "example.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

using Results = std::vector<std::pair<Time, std::string>>;

/// Writes down results as an Example lists them.
class Transcript : public Observer {
 public:
  Transcript(const Spec& spec, const Example& example) : spec_(spec), example_(example) {}

  void fired(Time time, std::size_t trigger, Params params, std::string_view message) override {
    note(time, spec_.triggers[trigger], params, "= " + to_string(Value{std::string(message)}));
  }
  void updated(Time time, StreamId stream, Params params, const Value& value) override {
    if (const auto* output = std::get_if<OutputId>(&stream)) {
      note(time, *output, params, "= " + to_string(value));
    }
  }
  void undefined(Time time, OutputId output) override { note(time, output, {}, "undefined"); }

  Results results;

 private:
  void note(Time time, OutputId output, Params params, const std::string& what) {
    const std::string& name = spec_[output].name;
    if (example_.streams.empty() || std::ranges::count(example_.streams, name) != 0) {
      const Value instance{Value::Tuple(params.begin(), params.end())};
      results.emplace_back(time, name + (params.empty() ? "" : to_string(instance)) + " " + what);
    }
  }

  const Spec& spec_;
  const Example& example_;
};

std::string as_text(Results results) {
  std::ranges::sort(results);
  std::string text;
  for (const auto& [time, result] : results) {
    text += fmt::format("//> {} {}\n", std::chrono::duration<double>(time).count(), result);
  }
  return text;
}

void check_results(const Example& example, const Spec& spec) {
  Monitor monitor(spec, {.report_values = true});
  Transcript transcript(spec, example);
  for (const Event& event : parse_trace(spec, example.trace)) {
    monitor.accept(event, transcript);
  }
  monitor.advance(monitor.now(), transcript);

  Results expected;
  for (const std::string& line : example.results) {
    const std::size_t space = line.find(' ');
    expected.emplace_back(parse_time(line.substr(0, space)),
                          line.substr(line.find_first_not_of(' ', space)));
  }
  CHECK(as_text(transcript.results) == as_text(expected));
}

void check_errors(const Example& example, const Diagnostics& diagnostics) {
  CHECK(diagnostics.size() == example.errors.size());
  for (std::size_t i = 0; i < std::min(diagnostics.size(), example.errors.size()); ++i) {
    const std::string& expected = example.errors[i];
    const std::size_t space = expected.find(' ');
    CHECK(place(diagnostics[i].span, {&example.source, 1}) ==
          example.source.name + ":" + expected.substr(0, space));
    CHECK_THAT(diagnostics[i].cause, Catch::Contains(expected.substr(space + 1)));
  }
}

void check(const std::vector<Example>& examples) {
  REQUIRE_FALSE(examples.empty());
  for (const Example& example : examples) {
    const Compilation compilation = compile(example.source);
    INFO(example.source.name << "\n" << render(compilation.diagnostics, {&example.source, 1}));
    check_errors(example, compilation.diagnostics);
    CHECK((example.results.empty() || !example.trace.empty()));
    if (compilation.spec && !example.trace.empty()) {
      check_results(example, *compilation.spec);
    }
  }
}

TEST_CASE("each small specification does what its comments say") {
  check(examples_in_folder("tests/core/lola/language"));
}

TEST_CASE("each example of the language reference does what its comments say") {
  check(examples_in_page("docs/language.md"));
}

}  // namespace
}  // namespace lola::test
