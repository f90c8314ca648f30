
#include <utility>

#include "app/records/json_text.hpp"
#include "app/records/lines.hpp"

namespace app {
namespace {

/// Writes the fields that follow `type` and `t`.
class FieldWriter {
 public:
  explicit FieldWriter(std::string& out) : out_(out) {}

  void operator()(const Alert& alert) {
    envelope(alert.envelope);
    text("state", name(alert.state));
    text("rule", alert.rule);
    text("message", alert.message);
    text("severity", alert.severity);
    if (!alert.advice.empty()) {
      text("advice", alert.advice);
    }
    array("params", alert.params, json::append_value);
    object("values", alert.values, json::append_value);
    if (alert.duration) {
      json::append_seconds(key("duration"), *alert.duration);
    }
    position("position", alert.position);
  }

  void operator()(const Status& status) {
    envelope(status.envelope);
    text("state", name(status.state));
    text("detail", status.detail);
    if (const SignalStatus* about = status.signal()) {
      text("signal", about->signal);
      array("rules", about->rules, json::append_string);
      if (!about->read_as.empty()) {
        text("read_as", about->read_as);
        text("pid", about->pid);
      }
    } else if (const Diagnosis* found = status.diagnosis()) {
      diagnosis(*found);
    }
  }

  /// A replay can write one for every event, so each key is appended in one piece.
  void operator()(const Firing& firing) {
    out_ += R"(,"index":)";
    json::append_count(out_, firing.index);
    out_ += R"(,"message":)";
    json::append_string(out_, firing.message);
    if (firing.params.empty()) {
      out_ += R"(,"params":[])";
    } else {
      array("params", firing.params, json::append_value);
    }
  }

  void operator()(const Update& update) {
    text("stream", update.stream);
    json::append_value(key("value"), update.value);
    if (!update.params.empty()) {
      array("params", update.params, json::append_value);
    }
  }

  void operator()(const Request& request) {
    array("pids", request.pids, json::append_string);
    text("reason", to_string(request.reasons));
  }

  void operator()(const Trip& trip) {
    envelope(trip.envelope);
    text("trip_id", trip.id);
    json::append_wall_time(key("start"), trip.start);
    json::append_wall_time(key("end"),
                           trip.start + std::chrono::floor<WallTime::duration>(trip.duration));
    json::append_seconds(key("duration"), trip.duration);
    text("ended_by", name(trip.ending));
    number("distance", trip.distance);
    number("top_speed", trip.top_speed);
    number("fuel", trip.fuel);
    key("fuel_estimated") += trip.fuel_is_estimated ? "true" : "false";
    number("energy", trip.energy);
    number("idling", trip.idling ? std::optional(base::to_seconds(*trip.idling)) : std::nullopt);
    object("alerts", trip.alerts, json::append_count);
    object("blind", trip.blind, json::append_seconds);
    position("start_position", trip.start_position);
    position("end_position", trip.end_position);
  }

  void operator()(const PositionReport& report) {
    number("latitude", report.position.latitude);
    number("longitude", report.position.longitude);
    number("altitude", report.altitude);
    number("gps_speed", report.gps_speed);
    number("heading", report.heading);
  }

 private:
  std::string& key(std::string_view field) { return out_.append(",\"").append(field) += "\":"; }

  void text(std::string_view field, std::string_view value) {
    json::append_string(key(field), value);
  }

  void number(std::string_view field, std::optional<double> value) {
    json::append_value(key(field), value ? Value{*value} : Value{});
  }

  void position(std::string_view field, const std::optional<Position>& place) {
    if (place) {
      json::append_float(key(field) += R"({"latitude":)", place->latitude);
      number("longitude", place->longitude);
      out_ += '}';
    }
  }

  void envelope(const Envelope& stamp) {
    json::append_count(key("schema"), record_schema);
    text("id", stamp.id);
    json::append_wall_time(key("time"), stamp.time);
    text("vehicle", stamp.vehicle);
  }

  void diagnosis(const Diagnosis& found) {
    key("lamp_on") += found.lamp_on ? "true" : "false";
    codes("stored", found.stored);
    codes("pending", found.pending);
    codes("permanent", found.permanent);
    text("freeze_frame_code", found.freeze_frame_code);
    object("freeze_frame", found.freeze_frame, json::append_value);
    object("code_texts", found.code_texts, json::append_string);
  }

  void codes(const std::string& kind, const CodeList& list) {
    if (list.complete) {
      array(kind + "_codes", list.codes, json::append_string);
      return;
    }
    key(kind + "_codes") += "null";
    array(kind + "_codes_read", list.codes, json::append_string);
    array(kind + "_codes_missing_from", list.missing_ecus, json::append_string);
  }

  template <typename Item, typename Append>
  void array(std::string_view field, const std::vector<Item>& items, Append append) {
    key(field) += '[';
    for (const Item& item : items) {
      out_ += &item == items.data() ? "" : ",";
      append(out_, item);
    }
    out_ += ']';
  }

  void object(std::string_view field, const auto& members, auto append) {
    key(field) += '{';
    const char* separator = "";
    for (const auto& [member, value] : members) {
      json::append_string(out_ += std::exchange(separator, ","), member);
      append(out_ += ':', value);
    }
    out_ += '}';
  }

  std::string& out_;
};

}  // namespace

void append_json(std::string& out, const Record& record) {
  out.append(R"({"type":")").append(name(record.kind())).append(R"(","t":)");
  json::append_seconds(out, record.t);
  std::visit(FieldWriter(out), record.body);
  out += '}';
}

std::string to_json(const Record& record) {
  std::string line;
  append_json(line, record);
  return line;
}

}  // namespace app
