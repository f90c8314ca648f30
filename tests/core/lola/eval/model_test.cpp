// Long random runs, checked against the plainest possible way to get the same results.

#include <algorithm>
#include <chrono>
#include <map>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "rig.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

using namespace std::chrono_literals;

/// What the specifications here give for an empty window.
constexpr double nothing = -1e6;

struct Sample {
  Time time;
  double value;
};

double percentile(std::vector<double> values, std::size_t percent) {
  std::ranges::sort(values);
  const std::size_t below = values.size() * percent / 100;
  const bool between = values.size() * percent % 100 == 0;
  return between ? (values[below - 1] + values[below]) / 2 : values[below];
}

double integral(const std::vector<Sample>& samples) {
  double area = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const std::chrono::duration<double> gap = samples[i].time - samples[i - 1].time;
    area += (samples[i].value + samples[i - 1].value) / 2 * gap.count();
  }
  return area;
}

double aggregate(const std::string& kind, const std::vector<Sample>& samples) {
  std::vector<double> values;
  std::ranges::transform(samples, std::back_inserter(values), &Sample::value);
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  if (kind == "sum" || kind == "integral") {
    return kind == "sum" ? sum : integral(samples);
  }
  if (values.empty()) {
    return kind == "var" ? 0 : nothing;
  }
  const auto count = static_cast<double>(values.size());
  double squares = 0;
  for (const double value : values) {
    squares += (value - sum / count) * (value - sum / count);
  }
  const std::map<std::string, double> results{
      {"min", std::ranges::min(values)}, {"max", std::ranges::max(values)},
      {"last", values.back()},           {"avg", sum / count},
      {"var", squares / count},          {"median", percentile(values, 50)},
      {"pctl90", percentile(values, 90)}};
  return results.at(kind);
}

std::string aggregation(const std::string& kind, const std::string& over) {
  const bool total = kind == "sum" || kind == "integral";
  return fmt::format("aggregate({}, using: {}){}", over, kind,
                     total ? "" : ".defaults(to: -1000000.0)");
}

class Dice {
 public:
  std::int64_t below(std::int64_t limit) {
    return static_cast<std::int64_t>(engine_() % static_cast<std::uint64_t>(limit));
  }
  double value() { return static_cast<double>(below(200) - 100) / 4; }

 private:
  std::mt19937_64 engine_{Catch::rngSeed()};
};

TEST_CASE("windows agree with aggregating their samples afresh") {
  const std::string kind =
      GENERATE("sum", "min", "max", "last", "avg", "var", "integral", "median", "pctl90");
  const std::chrono::milliseconds length = GENERATE(300ms, 7700ms, 20'000ms);
  CAPTURE(kind, length.count());
  Rig rig(fmt::format("input x : Float64\noutput sliding @1Hz := x.{}\noutput discrete := x.{}",
                      aggregation(kind, fmt::format("over: {}ms", length.count())),
                      aggregation(kind, "over_discrete: 13")));
  Dice dice;
  std::vector<Sample> sliding;
  std::vector<Sample> discrete;
  for (Time deadline = 1s; deadline <= 200s; deadline += 1s) {
    const bool silent = deadline > 100s && deadline < 130s;
    for (Time time = deadline - 900ms; !silent && time <= deadline; time += dice.below(6) * 100ms) {
      const Sample sample{time, dice.value()};
      rig.feed(time, {{"x", {sample.value}}});
      sliding.push_back(sample);
      discrete.push_back(sample);
      if (discrete.size() > 13) {
        discrete.erase(discrete.begin());
      }
      REQUIRE(*rig.number("discrete") == Approx(aggregate(kind, discrete)).margin(1e-9));
    }
    rig.advance(deadline);
    std::erase_if(sliding, [&](const Sample& sample) { return sample.time <= deadline - length; });
    REQUIRE(*rig.number("sliding") == Approx(aggregate(kind, sliding)).margin(1e-9));
  }
}

TEST_CASE("instances that come and go agree with a map") {
  const std::string kind = GENERATE("sum", "min", "var", "median");
  const bool text_keys = GENERATE(false, true);
  CAPTURE(kind, text_keys);
  Rig rig(fmt::format(R"(input id : {0}
                         input gone : {0}
                         input x : Float64
                         input ask : Bool
                         output s(p) spawn with id eval when p == id with x close when p == gone
                         output all @ask := s.{1})",
                      text_keys ? "String" : "Int64", aggregation(kind, "over_instances: all")));
  const auto key = [&](std::int64_t id) {
    return text_keys ? Value{std::to_string(id)} : whole(id);
  };
  Dice dice;
  std::map<std::int64_t, double> model;
  for (int round = 0; round < 150; ++round) {
    for (std::int64_t changes = dice.below(round % 2 == 0 ? 3 : 60); changes > 0; --changes) {
      const std::int64_t id = dice.below(300) << 20;
      if (dice.below(3) == 0) {
        model.erase(id);
        rig.feed(1s, {{"gone", key(id)}});
      } else {
        model[id] = dice.value();
        rig.feed(1s, {{"id", key(id)}, {"x", {model[id]}}});
      }
    }
    rig.feed(1s, {{"ask", {true}}});
    std::vector<Sample> samples;
    samples.reserve(model.size());
    for (const auto& [id, value] : model) {
      samples.push_back({1s, value});
    }
    REQUIRE(*rig.number("all") == Approx(aggregate(kind, samples)).margin(1e-9));
  }
}

}  // namespace
}  // namespace lola::test
