// Traccar's OsmAnd protocol: one position a request, as a query.

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/format.h>

#include "app/outputs/fleet/http/service.hpp"
#include "app/outputs/fleet/track_thinner.hpp"
#include "core/base/text.hpp"
#include "core/base/utf8.hpp"

namespace app::fleet {
namespace {

constexpr double kmh_per_knot = 1.852;
/// The server takes a request line of 4,096 bytes, and a byte may take three there.
constexpr std::size_t max_text_bytes = 250;
constexpr Time max_reading_age = std::chrono::seconds(60);

/// A signal that Traccar has a name for, if the rules read it in this unit.
struct Attribute {
  std::string_view signal;
  std::string_view unit;
  std::string_view key;
  double factor = 1;
};

constexpr auto attributes = std::to_array<Attribute>({
    {"rpm", "rpm", "rpm"},
    {"speed", "km/h", "obdSpeed"},
    {"coolant_temp", "°C", "coolantTemp"},
    {"engine_load", "%", "engineLoad"},
    {"throttle", "%", "throttle"},
    {"fuel_level", "%", "fuelLevel"},
    {"fuel_rate", "L/h", "fuelConsumption"},
    {"module_voltage", "V", "power"},
    {"odometer", "km", "obdOdometer", 1000},
    {"state_of_charge", "%", "batteryLevel"},
});

/// Leaves only ASCII letters, digits and `-._~` as they are.
std::string query_encode(std::string_view text) {
  std::string encoded;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    const bool is_plain = (byte < 0x80 && std::isalnum(byte) != 0) ||
                          std::string_view("-._~").find(character) != std::string_view::npos;
    encoded += is_plain ? std::string(1, character) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

class Query {
 public:
  void text(std::string_view key, std::string_view value) {
    value = value.substr(0, max_text_bytes);
    add(key, query_encode(value.substr(0, base::utf8::valid_prefix(value))));
  }

  void number(std::string_view key, std::optional<double> value, double factor = 1) {
    if (value) {
      add(key, query_encode(fmt::format("{:.10g}", *value * factor)));
    }
  }

  Post post() && { return {.query = std::move(query_)}; }

 private:
  void add(std::string_view key, const std::string& encoded) {
    query_ += fmt::format("{}{}={}", query_.empty() ? "" : "&", key, encoded);
  }

  std::string query_;
};

class Traccar final : public Service {
 public:
  explicit Traccar(const HttpServer& server) {
    for (const std::string_view part : base::split(server.target, "?&")) {
      url_has_id_ = url_has_id_ || part.starts_with("id=") || part.starts_with("deviceid=");
    }
  }

  Traits traits() const override {
    return {
        .id = "traccar",
        .name = "Traccar",
        .wanted = {RecordKind::alert, RecordKind::status, RecordKind::value, RecordKind::position},
        .bad_request_cause = "add a device with the vehicle's id as its identifier"};
  }

  Post report(const Record& record) const override {
    const auto& status = std::get<Status>(record.body);
    Query query = begin(status.envelope);
    query.text("status", name(status.state));
    query.text("detail", status.detail);
    return std::move(query).post();
  }

  void describe(const Inventory& inventory) override {
    readings_.clear();
    blind_rules_.clear();
    for (const Inventory::Input& input : inventory.inputs) {
      const auto* attribute = std::ranges::find(attributes, input.signal, &Attribute::signal);
      if (attribute != attributes.end() && attribute->unit == input.unit) {
        readings_[input.name] = {attribute};
      }
    }
  }

  bool is_due(const Record& record) const override { return track_.is_due(record); }

  std::optional<Post> accept(const Record& record, const Envelope& stamp) override {
    if (const auto* update = std::get_if<Update>(&record.body);
        update != nullptr && readings_.contains(update->stream)) {
      Reading& reading = readings_[update->stream];
      reading = {reading.attribute, to_double(update->value), record.t};
      return std::nullopt;
    }
    const auto* alert = std::get_if<Alert>(&record.body);
    const auto* status = std::get_if<Status>(&record.body);
    const PositionReport* report = track_.take(record);
    if (alert == nullptr && report == nullptr && (status == nullptr || !is_news(*status))) {
      return std::nullopt;
    }
    Query query = begin(stamp);
    if (alert != nullptr) {
      add_alert(query, *alert);
    } else if (report != nullptr) {
      add_position(query, report->position);
      query.number("speed", report->gps_speed, 1 / kmh_per_knot);
      query.number("bearing", report->heading);
      query.number("altitude", report->altitude);
    } else {
      add_status(query, *status);
    }
    add_state(query, record.t);
    return std::move(query).post();
  }

 private:
  struct Reading {
    const Attribute* attribute = nullptr;
    std::optional<double> value;
    Time time{};
  };

  Query begin(const Envelope& stamp) const {
    Query query;
    if (!url_has_id_) {
      query.text("id", stamp.vehicle);
    }
    query.text("timestamp", std::to_string(stamp.time.time_since_epoch().count()));
    query.text("recordId", stamp.id);
    return query;
  }

  /// Also follows the ignition and the blind rules.
  bool is_news(const Status& status) {
    if (const SignalStatus* about = status.signal()) {
      blind_rules_[about->signal] =
          about->state == SignalState::online ? std::vector<std::string>() : about->rules;
      return !about->rules.empty();
    }
    if (const LinkState* state = status.link()) {
      const bool is_on = *state == LinkState::online || *state == LinkState::overloaded;
      ignition_ = is_on || *state == LinkState::asleep ? std::optional(is_on) : std::nullopt;
      return *state != LinkState::connecting;
    }
    return true;
  }

  static void add_position(Query& query, const Position& position) {
    query.number("lat", position.latitude);
    query.number("lon", position.longitude);
  }

  static void add_alert(Query& query, const Alert& alert) {
    if (alert.position) {
      add_position(query, *alert.position);
    }
    // Traccar takes a comma for the start of another alarm, and knows no end of one.
    std::string rule = alert.rule;
    std::ranges::replace(rule, ',', ' ');
    query.text(alert.state == AlertState::raised ? "alarm" : "alarmCleared", rule);
    query.text("severity", alert.severity);
    query.text("message", alert.message);
  }

  static void add_status(Query& query, const Status& status) {
    query.text("status", name(status.state));
    query.text("detail", status.detail);
    if (const Diagnosis* found = status.diagnosis();
        found != nullptr && !found->stored.codes.empty()) {
      query.text("dtcs", fmt::format("{}", fmt::join(found->stored.codes, " ")));
    }
  }

  void add_state(Query& query, Time now) const {
    if (ignition_) {
      query.text("ignition", *ignition_ ? "true" : "false");
    }
    std::set<std::string> blind;
    for (const auto& [signal, rules] : blind_rules_) {
      blind.insert(rules.begin(), rules.end());
    }
    if (!blind.empty()) {
      query.text("blindRules", fmt::format("{}", fmt::join(blind, " ")));
    }
    for (const auto& [input, reading] : readings_) {
      if (now - reading.time <= max_reading_age) {
        query.number(reading.attribute->key, reading.value, reading.attribute->factor);
      }
    }
  }

  bool url_has_id_ = false;
  TrackThinner track_;
  /// By input, and by signal.
  std::map<std::string, Reading> readings_;
  std::map<std::string, std::vector<std::string>> blind_rules_;
  std::optional<bool> ignition_;
};

}  // namespace

std::unique_ptr<Service> make_traccar(const HttpServer& server) {
  return std::make_unique<Traccar>(server);
}

}  // namespace app::fleet
