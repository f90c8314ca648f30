#include "app/records/memory.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <utility>

#include <nlohmann/json.hpp>

#include "app/records/lines.hpp"
#include "core/base/utf8.hpp"

namespace app {
namespace {

using Json = nlohmann::json;

/// The tuples of RTLola hold 256 values, and so nest no deeper.
constexpr int max_depth = 300;
constexpr double max_age_seconds = 1e9;
/// Leaves a spool room to count on.
constexpr std::int64_t max_alert_number = std::int64_t{1} << 62U;
/// Past this, the values of the streams that have been gone longest are forgotten.
constexpr std::size_t most_streams = 10'000;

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

/// The library itself would cast any number, whether or not it fits.
template <class Whole>
Whole whole_of(const Json& json) {
  const bool fits = json.is_number_unsigned() ? std::in_range<Whole>(json.get<std::uint64_t>())
                                              : json.is_number_integer() &&
                                                    std::in_range<Whole>(json.get<std::int64_t>());
  if (!fits) {
    throw std::invalid_argument("a whole number is out of range, or is not whole");
  }
  return json.get<Whole>();
}

Value value_of(const Json& json) {
  if (json.is_array()) {
    Value::Tuple tuple;
    std::ranges::transform(json, std::back_inserter(tuple), value_of);
    return {std::move(tuple)};
  }
  if (json.contains("unsigned")) {
    return {whole_of<std::uint64_t>(json["unsigned"])};
  }
  if (json.contains("infinite")) {
    return {std::copysign(INFINITY, json["infinite"].get<double>())};
  }
  if (json.contains("bytes")) {
    std::vector<std::uint8_t> bytes;
    std::ranges::transform(json["bytes"], std::back_inserter(bytes), whole_of<std::uint8_t>);
    return {std::string(bytes.begin(), bytes.end())};
  }
  if (json.is_number()) {
    return json.is_number_float() ? Value{json.get<double>()} : Value{whole_of<std::int64_t>(json)};
  }
  if (json.is_boolean()) {
    return {json.get<bool>()};
  }
  return json.is_null() ? Value{} : Value{json.get<std::string>()};
}

/// A vehicle's id, which may be any bytes. Empty if there is none.
std::string id_of(const Json& json, const char* key) {
  const Value id = value_of(json.value(key, Json("")));
  const auto* text = std::get_if<std::string>(&id.data);
  return text != nullptr ? *text : throw std::invalid_argument("a vehicle's id is no text");
}

Time time_of(const Json& seconds) {
  return base::from_seconds(std::clamp(seconds.get<double>(), 0.0, max_age_seconds));
}

Memory::OpenAlert alert_of(const Json& json) {
  Memory::OpenAlert alert{.rule = json.at("rule"),
                          .message = json.at("message"),
                          .severity = json.at("severity"),
                          .age = time_of(json.at("age")),
                          .vehicle = id_of(json, "vehicle")};
  std::ranges::transform(json.at("params"), std::back_inserter(alert.params), value_of);
  return alert;
}

std::optional<double> number_of(const Json& json) {
  return json.is_null() ? std::nullopt : std::optional(json.get<double>());
}

std::optional<Position> position_of(const Json& trip, const char* key) {
  return trip.contains(key)
             ? std::optional(Position{trip[key].at("latitude"), trip[key].at("longitude")})
             : std::nullopt;
}

/// As its record has it, but for a start that is easier to read back.
Json json_of(const Trip& trip) {
  Json json = Json::parse(to_json(Record{.body = trip}));
  json["start"] = trip.start.time_since_epoch().count();
  return json;
}

Trip trip_of(const Json& json) {
  constexpr std::int64_t year_9999_ms = 253'370'764'800'000;
  const std::chrono::milliseconds start(
      std::clamp<std::int64_t>(whole_of<std::int64_t>(json.at("start")), 0, year_9999_ms));
  Trip trip{
      .id = json.at("trip_id"),
      .start = WallTime(start),
      .duration = time_of(json.at("duration")),
      .ending = Trip::Ending::power_cut,
      .distance = number_of(json.at("distance")),
      .top_speed = number_of(json.at("top_speed")),
      .fuel = number_of(json.at("fuel")),
      .energy = number_of(json.at("energy")),
      .fuel_is_estimated = json.at("fuel_estimated"),
      .idling = json.at("idling").is_null() ? std::nullopt : std::optional(time_of(json["idling"])),
      .start_position = position_of(json, "start_position"),
      .end_position = position_of(json, "end_position")};
  for (const auto& [rule, count] : json.at("alerts").items()) {
    trip.alerts[rule] = whole_of<std::uint64_t>(count);
  }
  for (const auto& [rule, seconds] : json.at("blind").items()) {
    trip.blind[rule] = time_of(seconds);
  }
  return trip;
}

Json json_of(const Memory& memory) {
  Json json{{"streams", Json::array()}, {"alerts", Json::array()}};
  for (const auto& [key, type, value, units, definition] : memory.streams) {
    json["streams"].push_back({{"key", key},
                               {"type", type},
                               {"value", std::visit(ToJson(), value.data)},
                               {"units", units},
                               {"definition", definition}});
  }
  for (const Memory::OpenAlert& alert : memory.alerts) {
    json["alerts"].push_back({{"rule", alert.rule},
                              {"message", alert.message},
                              {"severity", alert.severity},
                              {"params", ToJson()(alert.params)},
                              {"age", base::to_seconds(alert.age)},
                              {"vehicle", ToJson()(alert.vehicle)}});
  }
  for (const Trip& trip : memory.trips) {
    json["trips"].push_back(json_of(trip));
  }
  return json;
}

Memory memory_of(const Json& json) {
  Memory memory;
  for (const Json& stream : json.at("streams")) {
    memory.streams.push_back({stream.at("key"), stream.at("type"), value_of(stream.at("value")),
                              stream.value("units", ""), stream.value("definition", "")});
  }
  std::ranges::transform(json.at("alerts"), std::back_inserter(memory.alerts), alert_of);
  std::ranges::transform(json.value("trips", Json::array()), std::back_inserter(memory.trips),
                         trip_of);
  return memory;
}

std::string line_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

void Memory::update_streams(std::vector<Stream> newer) {
  std::set<std::string> keys;
  std::ranges::transform(newer, std::inserter(keys, keys.end()), &Stream::key);
  for (Stream& earlier : streams) {
    if (newer.size() < most_streams && !keys.contains(earlier.key)) {
      newer.push_back(std::move(earlier));
    }
  }
  streams = std::move(newer);
}

void Memory::age_alerts(Time by) {
  for (OpenAlert& alert : alerts) {
    alert.age += by;
  }
}

const std::string* present_vehicle(const Record& record) {
  const auto* alert = std::get_if<Alert>(&record.body);
  const bool is_raised = alert != nullptr && alert->state == AlertState::raised;
  return is_raised || record.kind() == RecordKind::status ? &record.envelope()->vehicle : nullptr;
}

void follow_alert(std::vector<Record>& open, const Record& record) {
  const auto& alert = std::get<Alert>(record.body);
  std::erase_if(open, [&](const Record& earlier) {
    const auto& other = std::get<Alert>(earlier.body);
    return other.rule == alert.rule && other.params == alert.params &&
           (is_about(other, alert.envelope.vehicle) || is_about(alert, other.envelope.vehicle));
  });
  if (alert.state == AlertState::raised) {
    open.push_back(record);
  }
}

bool is_about(const Alert& alert, std::string_view vehicle) {
  const std::string& own = alert.envelope.vehicle;
  return own == vehicle || own == unknown_vehicle || own.empty();
}

std::string to_json(const Memory& memory) {
  return line_of(json_of(memory));
}

/// The first vehicle's memory is the whole, and the others hang from it.
std::string to_json(const Memories& memories) {
  Json json = json_of(Memory{});
  for (const auto& [vehicle, memory] : memories.vehicles) {
    Json& entry = json.contains("vehicle") ? json["others"].emplace_back() : json;
    entry = json_of(memory);
    entry["vehicle"] = ToJson()(vehicle);
  }
  json["last_vehicle"] = ToJson()(memories.last_vehicle);
  json["last_alerts"] = memories.last_alerts;
  return line_of(json);
}

Memory parse_memory(std::string_view text) {
  return parse_memories(text).vehicles.front().memory;
}

Memories parse_memories(std::string_view text) {
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    return depth <= max_depth ? true : throw std::invalid_argument("it is nested too deeply");
  };
  try {
    const Json json = Json::parse(text, limit_depth);
    Memories memories{.vehicles = {{id_of(json, "vehicle"), memory_of(json)}},
                      .last_vehicle = id_of(json, "last_vehicle")};
    for (const Json& other : json.value("others", Json::array())) {
      memories.vehicles.push_back({id_of(other, "vehicle"), memory_of(other)});
    }
    const Json last_alerts = json.value("last_alerts", Json::object());
    for (const auto& [spool, number] : last_alerts.items()) {
      memories.last_alerts[spool] =
          std::clamp<std::int64_t>(whole_of<std::int64_t>(number), 0, max_alert_number);
    }
    return memories;
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw std::invalid_argument(std::string(cause.substr(cause.find(' ') + 1)));
  }
}

}  // namespace app
