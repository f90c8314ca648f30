// An open page asks for this every second, so it is written without a document tree.

#include <array>
#include <cmath>
#include <ranges>

#include "app/outputs/web/routes.hpp"
#include "app/records/json_text.hpp"
#include "app/records/lines.hpp"

namespace app::web {
namespace {

double seconds(Time time) {
  return std::round(std::chrono::duration<double, std::milli>(time).count()) / 1000;
}

void append_number(std::string& out, std::optional<double> number) {
  if (number && std::isfinite(*number)) {
    json::append_float(out, *number);
  } else {
    out += "null";
  }
}

/// Starts the next member of the object that `out` ends in.
std::string& key(std::string& out, std::string_view field) {
  return out.append(out.back() == '{' ? "\"" : ",\"").append(field).append("\":");
}

void append_array(std::string& out, const auto& items, auto append) {
  out += '[';
  for (const auto& item : items) {
    out += out.back() == '[' ? "" : ",";
    append(out, item);
  }
  out += ']';
}

void append_point(std::string& out, const Point& point) {
  append_number(out += '[', seconds(point.t));
  append_number(out += ',', point.value);
  out += ']';
}

void append_signal(std::string& out, const SignalView& signal, Time now) {
  const std::optional<Point>& latest = signal.latest;
  out += '{';
  json::append_string(key(out, "name"), signal.input.name);
  json::append_string(key(out, "unit"), signal.input.unit);
  json::append_string(key(out, "pid"), signal.input.pid);
  json::append_string(key(out, "description"), signal.input.description);
  constexpr std::array kinds{"number", "flag", "text"};
  json::append_string(key(out, "kind"), kinds.at(static_cast<std::size_t>(signal.input.kind)));
  const bool is_text = signal.input.kind == Inventory::Input::Kind::text;
  append_number(key(out, "value"),
                latest && !is_text ? std::optional(latest->value) : std::nullopt);
  if (is_text && latest) {
    json::append_string(key(out, "text"), signal.text);
  }
  append_number(key(out, "age"), latest ? std::optional(seconds(now - latest->t)) : std::nullopt);
  append_number(key(out, "rate"), rate(signal.asked, now));
  json::append_string(key(out, "reason"), to_string(signal.reasons));
  json::append_string(key(out, "state"), signal.fault ? name(*signal.fault) : "ok");
  append_array(key(out, "blinded_rules"), signal.fault.value_or(SignalStatus{}).rules,
               json::append_string);
  append_array(key(out, "chart"), signal.chart, append_point);
  out += '}';
}

void append_blind_rule(std::string& out,
                       const std::pair<const std::string, std::vector<std::string>>& blind) {
  json::append_string(key(out += '{', "rule"), blind.first);
  append_array(key(out, "lacks"), blind.second, json::append_string);
  out += '}';
}

}  // namespace

std::string status_json(const View& view) {
  std::string out = "{";
  append_number(key(out, "t"), seconds(view.now));
  json::append_string(key(out, "vehicle"), view.link.vehicle);
  json::append_string(key(out, "state"), name(view.link.state));
  json::append_string(key(out, "detail"), view.link.detail);
  json::append_string(key(out, "policy"), view.policy);
  append_number(key(out, "budget"), view.budget);
  append_number(key(out, "rate"), rate(view.asked, view.now));
  append_array(key(out, "active_alerts"), std::views::reverse(view.active), append_json);
  append_array(key(out, "recent_alerts"), std::views::reverse(view.recent), append_json);
  append_array(key(out, "blind_rules"), blind_rules(view), append_blind_rule);
  append_array(key(out, "notices"), std::views::values(view.notices), append_json);
  append_array(key(out, "signals"), view.signals, [&](std::string& text, const SignalView& signal) {
    append_signal(text, signal, view.now);
  });
  return out + '}';
}

}  // namespace app::web
