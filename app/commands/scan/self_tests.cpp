#include "app/commands/scan/self_tests.hpp"

#include <array>
#include <map>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "app/commands/scan/row.hpp"
#include "core/base/text.hpp"

namespace app::scan {
namespace {

using obd::MonitorTest;

struct Misfires {
  int cylinder = 0;
  /// In the present or the last drive, and on average over ten.
  std::optional<double> latest;
  std::optional<double> mean;
};

std::string id_text(std::uint8_t id) {
  return fmt::format("0x{:02X}", id);
}

const char* verdict_text(const MonitorTest& test) {
  constexpr std::array words{"passed", "failed", "not_run"};
  return words.at(static_cast<std::size_t>(test.verdict()));
}

bool counts_misfires(const MonitorTest& test) {
  return test.cylinder() && (test.test_id == MonitorTest::latest_misfires ||
                             test.test_id == MonitorTest::mean_misfires);
}

/// By monitor id.
std::map<std::uint8_t, Misfires> misfires_of(const obd::MonitorResults& monitors) {
  std::map<std::uint8_t, Misfires> all;
  for (const auto& [ecu, test] : monitors.results) {
    if (counts_misfires(test)) {
      Misfires& misfires = all[test.monitor_id];
      misfires.cylinder = *test.cylinder();
      std::optional<double>& count =
          test.test_id == MonitorTest::latest_misfires ? misfires.latest : misfires.mean;
      count = test.verdict() == MonitorTest::Verdict::not_run ? count : test.scaled(test.value);
    }
  }
  return all;
}

Names monitors_where(const std::vector<obd::MonitorReadiness>& readiness, bool are_complete) {
  Names names;
  for (const auto& [monitor, is_complete] : readiness) {
    if (is_complete == are_complete) {
      names.emplace_back(monitor);
    }
  }
  return names;
}

std::string readiness_rows(const std::optional<std::vector<obd::MonitorReadiness>>& readiness) {
  if (!readiness || readiness->empty()) {
    return row("Readiness", {readiness ? "the car lists no self-test" : "unknown"});
  }
  const Names complete = monitors_where(*readiness, true);
  return row("Readiness", {fmt::format("{} of {} self-tests have run since the codes were cleared",
                                       complete.size(), readiness->size())}) +
         row("  complete", complete) + row("  incomplete", monitors_where(*readiness, false));
}

std::string test_text(const MonitorTest& test) {
  const std::string head = fmt::format("MID {:02X} TID {:02X}  {:<32}", test.monitor_id,
                                       test.test_id, test.monitor_name());
  if (test.verdict() == MonitorTest::Verdict::not_run) {
    return head + " not run";
  }
  const std::string value =
      fmt::format("{:g} {}", test.scaled(test.value), test.unit().value_or("steps"));
  return fmt::format("{} {}: {} ({:g} to {:g})", head,
                     test.verdict() == MonitorTest::Verdict::failed ? "FAILED" : "passed",
                     base::trim(value), test.scaled(test.minimum), test.scaled(test.maximum));
}

std::string misfire_rows(const obd::MonitorResults& monitors) {
  const auto count_text = [](std::optional<double> count) {
    return count ? fmt::format("{:g}", *count) : "unknown";
  };
  std::string text;
  for (const auto& [id, misfires] : misfires_of(monitors)) {
    text += row(text.empty() ? "Misfires" : "",
                {fmt::format("cylinder {} (MID {:02X}): {} in the latest drive, {} on average",
                             misfires.cylinder, id, count_text(misfires.latest),
                             count_text(misfires.mean))});
  }
  return text;
}

std::string monitor_rows(const std::optional<obd::MonitorResults>& monitors) {
  constexpr std::string_view label = "Test results";
  if (!monitors || !monitors->is_offered) {
    return row(label, {monitors ? "the car does not answer service 06" : "not read"});
  }
  std::string text;
  for (const auto& [ecu, test] : monitors->results) {
    if (!counts_misfires(test) || test.verdict() == MonitorTest::Verdict::failed) {
      text += row(text.empty() ? label : "", {test_text(test)});
    }
  }
  if (!monitors->unread.empty()) {
    text += row(text.empty() ? label : "",
                {fmt::format("unknown for MID {:02X}", fmt::join(monitors->unread, ", "))});
  }
  return (text.empty() ? row(label, {}) : text) + misfire_rows(*monitors);
}

nlohmann::ordered_json or_null(const auto& value) {
  return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

void add_monitors(nlohmann::ordered_json& json, const obd::MonitorResults& monitors) {
  for (const char* field : {"monitor_tests", "monitors_unread", "misfires"}) {
    json[field] = nlohmann::ordered_json::array();
  }
  for (const auto& [ecu, test] : monitors.results) {
    json["monitor_tests"].push_back({{"ecu", to_string(ecu)},
                                     {"mid", id_text(test.monitor_id)},
                                     {"tid", id_text(test.test_id)},
                                     {"monitor", test.monitor_name()},
                                     {"result", verdict_text(test)},
                                     {"value", test.scaled(test.value)},
                                     {"minimum", test.scaled(test.minimum)},
                                     {"maximum", test.scaled(test.maximum)},
                                     {"unit", or_null(test.unit())}});
  }
  for (const std::uint8_t id : monitors.unread) {
    json["monitors_unread"].push_back(id_text(id));
  }
  for (const auto& [id, misfires] : misfires_of(monitors)) {
    json["misfires"].push_back({{"cylinder", misfires.cylinder},
                                {"mid", id_text(id)},
                                {"latest", or_null(misfires.latest)},
                                {"mean", or_null(misfires.mean)}});
  }
}

}  // namespace

std::string self_test_rows(const obd::Diagnosis& diagnosis) {
  return readiness_rows(diagnosis.readiness) + monitor_rows(diagnosis.monitors);
}

void add_self_tests(nlohmann::ordered_json& json, const obd::Diagnosis& diagnosis) {
  for (const char* field : {"readiness", "monitor_tests", "monitors_unread", "misfires"}) {
    json[field] = nullptr;
  }
  if (diagnosis.readiness) {
    json["readiness"]["complete"] = monitors_where(*diagnosis.readiness, true);
    json["readiness"]["incomplete"] = monitors_where(*diagnosis.readiness, false);
  }
  if (diagnosis.monitors && diagnosis.monitors->is_offered) {
    add_monitors(json, *diagnosis.monitors);
  }
}

}  // namespace app::scan
