
#include <limits>

#include "app/records/json_text.hpp"
#include "app/records/lines.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {
namespace {

std::string json_string(std::string_view text) {
  std::string out;
  json::append_string(out, text);
  return out;
}

std::string json_seconds(Time time) {
  std::string out;
  json::append_seconds(out, time);
  return out;
}

}  // namespace

TEST_CASE("a cleared alert carries every field") {
  const Alert alert{.envelope = {"a-1", WallTime(86'400'123ms), "van"},
                    .state = AlertState::cleared,
                    .rule = "hot",
                    .message = "too hot",
                    .severity = "critical",
                    .values = {{"coolant_temp", {90.0}}},
                    .duration = 1500ms};
  CHECK(to_json({2s, alert}) ==
        R"({"type":"alert","t":2.0,"schema":1,"id":"a-1","time":"1970-01-02T00:00:00.123Z",)"
        R"("vehicle":"van","state":"cleared","rule":"hot","message":"too hot",)"
        R"("severity":"critical","params":[],"values":{"coolant_temp":90.0},"duration":1.5})");
}

TEST_CASE("tuples are arrays and infinity is a string") {
  const std::vector<Value> tuple{{-std::numeric_limits<double>::infinity()}, {true}};
  CHECK(to_json({0s, Update{"x", {tuple}, {{std::int64_t{-3}}}}}) ==
        R"({"type":"value","t":0.0,"stream":"x","value":["-inf",true],"params":[-3]})");
}

TEST_CASE("any bytes become a valid JSON string") {
  CHECK(json_string("a\"\\\n") == R"("a\"\\\u000a")");
  CHECK(json_string("°C \U0001F697") == "\"°C \U0001F697\"");
  CHECK(json_string("\xB0") == "\"\uFFFD\"");
  CHECK(json_string("\xED\xA0\x80") == "\"\uFFFD\uFFFD\uFFFD\"");
  CHECK(json_string("\xE2\x82") == "\"\uFFFD\uFFFD\"");
}

TEST_CASE("seconds keep every nanosecond, years into a run") {
  CHECK(json_seconds(100s) == "100.0");
  CHECK(json_seconds(999'999'999ns) == "0.999999999");
  CHECK(json_seconds(315'360'000s + 1ns) == "315360000.000000001");
}

}  // namespace app
