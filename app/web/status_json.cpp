#include <cmath>

#include <nlohmann/json.hpp>

#include "app/records/lines.hpp"
#include "app/web/routes.hpp"

namespace app::web {
namespace {

using Json = nlohmann::json;

double seconds(Time time) {
  return std::round(std::chrono::duration<double, std::milli>(time).count()) / 1000;
}

Json describe(const SignalView& signal, Time now) {
  Json chart = Json::array();
  for (const Point& point : signal.chart) {
    chart.push_back(Json::array({seconds(point.t), point.value}));
  }
  Json described = Json::object();
  described["name"] = signal.input.name;
  described["unit"] = signal.input.unit;
  described["pid"] = signal.input.pid;
  described["value"] = signal.latest ? Json(signal.latest->value) : Json();
  described["age"] = signal.latest ? Json(seconds(now - signal.latest->t)) : Json();
  described["rate"] = rate(signal.asked, now);
  described["reason"] = to_string(signal.reasons);
  described["state"] = signal.fault ? name(*signal.fault) : "ok";
  described["blinded_rules"] = signal.fault ? Json(signal.fault->rules) : Json::array();
  described["chart"] = std::move(chart);
  return described;
}

template <typename Records>
Json newest_first(const Records& records) {
  Json list = Json::array();
  for (auto record = records.rbegin(); record != records.rend(); ++record) {
    list.push_back(Json::parse(to_json(*record)));
  }
  return list;
}

}  // namespace

std::string status_json(const View& view) {
  Json status = Json::object();
  status["t"] = seconds(view.now);
  status["vehicle"] = view.link.vehicle;
  status["state"] = name(view.link.state);
  status["detail"] = view.link.detail;
  status["policy"] = view.policy;
  status["budget"] = view.budget;
  status["rate"] = rate(view.asked, view.now);
  status["active_alerts"] = newest_first(view.active);
  status["recent_alerts"] = newest_first(view.recent);
  status["notices"] = Json::array();
  for (const auto& [kind, record] : view.notices) {
    status["notices"].push_back(Json::parse(to_json(record)));
  }
  status["signals"] = Json::array();
  for (const SignalView& signal : view.signals) {
    status["signals"].push_back(describe(signal, view.now));
  }
  return status.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace app::web
