
#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "app/records/json_text.hpp"
#include "app/records/lines.hpp"
#include "core/base/text.hpp"

namespace app {
namespace {

std::string show(const std::string& text) {
  return text;
}

std::string show(const Value& value) {
  if (const auto* number = std::get_if<double>(&value.data)) {
    return std::abs(*number) < 1e5 ? fmt::format("{:.5g}", *number)
                                   : fmt::format("{:.7g}", *number);
  }
  std::string text;
  json::append_value(text, value);
  return text;
}

std::string show(const Position& position) {
  return fmt::format("{:.5f}, {:.5f}", position.latitude, position.longitude);
}

std::string show(const NamedValue& named) {
  return named.name + ' ' + show(named.value);
}

/// The items between `before` and `after`, or nothing if there are none.
template <typename Item>
std::string list(std::string_view before, const std::vector<Item>& items, std::string_view after) {
  std::string text;
  for (const Item& item : items) {
    text += text.empty() ? before : ", ";
    text += show(item);
  }
  return items.empty() ? text : text.append(after);
}

std::string line(std::string_view label, std::string_view text) {
  return fmt::format("{:<12} {}", label, text);
}

std::string describe(const Alert& alert) {
  const std::string rule = alert.rule + list("(", alert.params, ")");
  const std::string values =
      list("  (", alert.values, ")") + (alert.position ? "  at " + show(*alert.position) : "");
  if (alert.duration) {
    return line("cleared", fmt::format("{} after {:.1f} s{}", rule,
                                       base::to_seconds(*alert.duration), values));
  }
  const std::string message = alert.message == alert.rule ? "" : ": " + alert.message;
  const std::string advice = alert.advice.empty() ? "" : "  " + alert.advice;
  return line("ALERT", fmt::format("[{}] {}{}{}{}", alert.severity, rule, message, values, advice));
}

std::string describe(const Status& status) {
  std::string text = status.detail;
  if (const SignalStatus* about = status.signal()) {
    text = about->signal + ": " + text + list("  (rules: ", about->rules, ")");
  } else if (const Diagnosis* found = status.diagnosis()) {
    for (const auto& [code, meaning] : found->code_texts) {
      text += fmt::format("  {}: {}", code, meaning);
    }
    text += list("  (freeze frame: ", found->freeze_frame, ")");
  }
  return line(name(status.state), text);
}

std::string describe(const Firing& firing) {
  return line("trigger",
              fmt::format("#{}{} {}", firing.index, list("(", firing.params, ")"), firing.message));
}

std::string describe(const Update& update) {
  return line("value", update.stream + list("(", update.params, ")") + " = " + show(update.value));
}

std::string describe(const Request& request) {
  return line("request", list("", request.pids, "  ") + to_string(request.reasons));
}

std::string describe(const Trip& trip) {
  std::vector<std::string> parts{fmt::format("{:.1f} min", base::to_seconds(trip.duration) / 60)};
  const auto add = [&](std::string_view label, std::optional<double> value, std::string_view unit) {
    if (value) {
      parts.push_back(fmt::format("{}{:.4g} {}", label, *value, unit));
    }
  };
  add("", trip.distance, "km");
  add(trip.fuel_is_estimated ? "about " : "", trip.fuel, "L");
  add("", trip.energy, "kWh");
  add("at most ", trip.top_speed, "km/h");
  add("idling ", trip.idling ? std::optional(base::to_seconds(*trip.idling) / 60) : std::nullopt,
      "min");
  for (const auto& [rule, count] : trip.alerts) {
    parts.push_back(fmt::format("{} × {}", count, rule));
  }
  for (const auto& [rule, time] : trip.blind) {
    if (time > Time::zero()) {
      parts.push_back(fmt::format("{} blind for {:.0f} s", rule, base::to_seconds(time)));
    }
  }
  return line("trip", list("", parts, fmt::format("  (ended by: {})", name(trip.ending))));
}

std::string describe(const PositionReport& report) {
  return line("position", show(report.position));
}

}  // namespace

void append_text(std::string& out, const Record& record) {
  std::string text = std::visit([](const auto& body) { return describe(body); }, record.body);
  out +=
      fmt::format("{:8.1f} s  {}", base::to_seconds(record.t), base::on_one_line(std::move(text)));
}

}  // namespace app
