#include "app/records/memory.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <nlohmann/json.hpp>

#include "core/base/utf8.hpp"

namespace app {
namespace {

using Json = nlohmann::json;

/// The tuples of RTLola hold 256 values, and so nest no deeper.
constexpr int max_depth = 300;
constexpr double max_age_seconds = 1e9;

/// JSON has no infinity, no bytes and only one kind of whole number, so these go in an object.
struct ToJson {
  Json operator()(Value::None /*none*/) const { return nullptr; }
  Json operator()(bool truth) const { return truth; }
  Json operator()(std::int64_t whole) const { return whole; }
  Json operator()(std::uint64_t whole) const { return {{"unsigned", whole}}; }
  Json operator()(double real) const {
    return std::isinf(real) ? Json{{"infinite", real < 0 ? -1 : 1}} : Json(real);
  }
  Json operator()(const std::string& text) const {
    const bool is_text = base::utf8::valid_prefix(text) == text.size();
    return is_text ? Json(text)
                   : Json{{"bytes", std::vector<std::uint8_t>(text.begin(), text.end())}};
  }
  Json operator()(const Value::Tuple& tuple) const {
    Json elements = Json::array();
    for (const Value& element : tuple) {
      elements.push_back(std::visit(*this, element.data));
    }
    return elements;
  }
};

Value value_of(const Json& json) {
  if (json.is_array()) {
    Value::Tuple tuple;
    std::ranges::transform(json, std::back_inserter(tuple), value_of);
    return {std::move(tuple)};
  }
  if (json.contains("unsigned")) {
    return {json["unsigned"].get<std::uint64_t>()};
  }
  if (json.contains("infinite")) {
    return {std::copysign(INFINITY, json["infinite"].get<double>())};
  }
  if (json.contains("bytes")) {
    const auto bytes = json["bytes"].get<std::vector<std::uint8_t>>();
    return {std::string(bytes.begin(), bytes.end())};
  }
  if (json.is_number()) {
    return json.is_number_float() ? Value{json.get<double>()} : Value{json.get<std::int64_t>()};
  }
  if (json.is_boolean()) {
    return {json.get<bool>()};
  }
  return json.is_null() ? Value{} : Value{json.get<std::string>()};
}

Memory::OpenAlert alert_of(const Json& json) {
  Memory::OpenAlert alert{
      .rule = json.at("rule"),
      .message = json.at("message"),
      .severity = json.at("severity"),
      .age = base::from_seconds(std::clamp(json.at("age").get<double>(), 0.0, max_age_seconds))};
  std::ranges::transform(json.at("params"), std::back_inserter(alert.params), value_of);
  return alert;
}

}  // namespace

std::string to_json(const Memory& memory) {
  Json json{{"streams", Json::array()}, {"alerts", Json::array()}};
  for (const auto& [key, type, value] : memory.streams) {
    json["streams"].push_back(
        {{"key", key}, {"type", type}, {"value", std::visit(ToJson(), value.data)}});
  }
  for (const Memory::OpenAlert& alert : memory.alerts) {
    json["alerts"].push_back({{"rule", alert.rule},
                              {"message", alert.message},
                              {"severity", alert.severity},
                              {"params", ToJson()(alert.params)},
                              {"age", base::to_seconds(alert.age)}});
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Memory parse_memory(std::string_view text) {
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    return depth <= max_depth ? true : throw std::invalid_argument("it is nested too deeply");
  };
  try {
    const Json json = Json::parse(text, limit_depth);
    Memory memory;
    for (const Json& stream : json.at("streams")) {
      memory.streams.push_back({stream.at("key"), stream.at("type"), value_of(stream.at("value"))});
    }
    std::ranges::transform(json.at("alerts"), std::back_inserter(memory.alerts), alert_of);
    return memory;
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw std::invalid_argument(std::string(cause.substr(cause.find(' ') + 1)));
  }
}

}  // namespace app
