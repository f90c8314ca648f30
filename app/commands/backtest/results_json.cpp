#include "app/commands/backtest/results_json.hpp"

#include <sstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace app::backtest {
namespace {

using Json = nlohmann::ordered_json;

/// Over 10,000 years. It keeps sums from overflowing.
constexpr double most_hours = 1e8;

Json rules_json(const VariantResult& variant, const Results& results) {
  Json rules = Json::array();
  for (const RuleResult& rule : variant.rules) {
    Json worst = Json::array();
    for (const auto& [file, alerts, raised] : rule.worst_drives) {
      worst.push_back({{"file", file}, {"alerts", alerts}, {"raised_hours", to_hours(raised)}});
    }
    const std::optional<double> rate = alerts_an_hour(rule, results);
    rules.push_back({{"rule", rule.rule},
                     {"alerts", rule.alerts},
                     {"per_hour", rate ? Json(*rate) : Json()},
                     {"raised_hours", to_hours(rule.raised)},
                     {"blind_hours", to_hours(rule.blind)},
                     {"drives_with_alerts", rule.drives_with_alerts},
                     {"worst_drives", std::move(worst)}});
  }
  return rules;
}

Duration hours_in(const nlohmann::json& object, const char* key, double most) {
  const auto hours = object.at(key).get<double>();
  if (hours < 0 || hours > most) {
    throw std::invalid_argument(fmt::format("`{}` is out of range", key));
  }
  return std::chrono::round<Duration>(std::chrono::duration<double, std::ratio<3600>>(hours));
}

std::uint64_t count_in(const nlohmann::json& object, const char* key) {
  if (!object.at(key).is_number_unsigned()) {
    throw std::invalid_argument(fmt::format("`{}` is not a count", key));
  }
  return object.at(key);
}

std::vector<RuleResult> parse_rules(const nlohmann::json& variant, double hours) {
  std::vector<RuleResult> rules;
  for (const auto& entry : variant.at("rules")) {
    RuleResult rule{.rule = entry.at("rule"),
                    .alerts = count_in(entry, "alerts"),
                    .raised = hours_in(entry, "raised_hours", hours),
                    .blind = hours_in(entry, "blind_hours", hours),
                    .drives_with_alerts = count_in(entry, "drives_with_alerts")};
    for (const auto& drive : entry.at("worst_drives")) {
      rule.worst_drives.push_back(
          {drive.at("file"), count_in(drive, "alerts"), hours_in(drive, "raised_hours", hours)});
    }
    rules.push_back(std::move(rule));
  }
  return rules;
}

Results parse_object(const nlohmann::json& object, double hours_left) {
  Results results{.fingerprint = object.at("fingerprint"),
                  .drives = count_in(object, "drives"),
                  .trips = object.contains("trips") && !object["trips"].is_null()
                               ? std::optional(count_in(object, "trips"))
                               : std::nullopt,
                  .driven = hours_in(object, "hours", hours_left),
                  .failed_files = count_in(object, "failed_files")};
  const double hours = object.at("hours");
  results.variants.push_back({.rules = parse_rules(object, hours)});
  for (const auto& sweep : object.at("sweep")) {
    results.variants.push_back(
        {sweep.at("constant"), sweep.at("value"), parse_rules(sweep, hours)});
    if (results.variants.back().rules.size() != results.variants.front().rules.size()) {
      throw std::invalid_argument("a sweep has other rules than the rest");
    }
  }
  for (const auto& failure : object.at("failed")) {
    results.failed.insert({failure.at("file"), failure.at("error")});
  }
  return results;
}

}  // namespace

std::string to_json(const Results& results) {
  Json object{{"drives", results.drives},
              {"trips", results.trips ? Json(*results.trips) : Json()},
              {"hours", to_hours(results.driven)},
              {"rules", rules_json(results.variants.front(), results)},
              {"sweep", Json::array()},
              {"failed_files", results.failed_files},
              {"failed", Json::array()},
              {"fingerprint", results.fingerprint}};
  for (const VariantResult& variant : std::span(results.variants).subspan(1)) {
    object["sweep"].push_back({{"constant", variant.constant},
                               {"value", variant.value},
                               {"rules", rules_json(variant, results)}});
  }
  for (const auto& [file, error] : results.failed) {
    object["failed"].push_back({{"file", file}, {"error", error}});
  }
  return object.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

Results parse_results(const std::string& text) {
  std::istringstream stream(text);
  std::optional<Results> sum;
  std::size_t count = 0;
  try {
    do {
      ++count;
      nlohmann::json object;
      stream >> object;
      Results results = parse_object(object, most_hours - (sum ? to_hours(sum->driven) : 0));
      if (sum) {
        sum->add(std::move(results));
      } else {
        sum = std::move(results);
      }
    } while (!(stream >> std::ws).eof());
  } catch (const nlohmann::json::exception& error) {
    const std::string_view cause = error.what();
    throw std::invalid_argument(
        fmt::format("object {} is not what `obdmon backtest --json` prints: {:.200}", count,
                    cause.substr(cause.find(' ') + 1)));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("object {}: {}", count, error.what()));
  }
  return std::move(*sum);
}

}  // namespace app::backtest
