#include "app/commands/compare/summary.hpp"

#include <cmath>

#include <fmt/core.h>

#include "app/records/json_text.hpp"

namespace app::compare {
namespace {

std::string seconds_or_dash(std::optional<double> seconds) {
  return seconds ? fmt::format("{:.3f} s", *seconds) : "-";
}

Table with_policy_columns(const Comparison& comparison, std::vector<std::string> headings) {
  for (const Score& score : comparison.scores()) {
    headings.emplace_back(name(score.policy));
  }
  return {headings};
}

std::string json_number(std::optional<double> number) {
  return number ? fmt::format("{:.6f}", *number) : "null";
}

std::string json_members(const Delays& delays) {
  return fmt::format(
      R"("episodes":{},"missed":{},"mean_delay":{},"median_delay":{},"p95_delay":{})",
      delays.episodes(), delays.missed(), json_number(delays.mean()),
      json_number(delays.quantile(0.5)), json_number(delays.quantile(0.95)));
}

void append_item(std::string& list, const std::string& item) {
  list.append(list.empty() ? "" : ",").append(item);
}

/// As a share of the truth.
std::optional<double> error_of(double value, const Total& total) {
  const double error = value / total.truth - 1;
  return std::isfinite(error) ? std::optional(error) : std::nullopt;
}

std::string json_totals(const Comparison& comparison, const Score& score) {
  std::string totals;
  for (std::size_t position = 0; position < score.totals.size(); ++position) {
    const Total& total = comparison.totals()[position];
    std::string item = fmt::format(R"({{"name":{},"value":)", json::quoted(total.name));
    json::append_float(item, score.totals[position]);
    json::append_float(item += R"(,"truth":)", total.truth);
    append_item(totals, fmt::format(R"({},"error":{}}})", item,
                                    json_number(error_of(score.totals[position], total))));
  }
  return totals;
}

std::string json_score(const Comparison& comparison, const Score& score) {
  std::string signals;
  for (std::size_t signal = 0; signal < score.signal_requests.size(); ++signal) {
    append_item(signals, fmt::format("{}:{}", json::quoted(comparison.signals()[signal].name),
                                     score.signal_requests[signal]));
  }
  std::string rules;
  for (std::size_t rule = 0; rule < score.rule_delays.size(); ++rule) {
    append_item(rules, fmt::format(R"({{"rule":{},{}}})",
                                   json::quoted(comparison.rules().triggers[rule].name),
                                   json_members(score.rule_delays[rule])));
  }
  return fmt::format(
      R"({{"policy":{},{},"requests":{},"requests_per_signal":{{{}}},"rules":[{}],"totals":[{}]}})",
      json::quoted(name(score.policy)), json_members(score.delays), score.requests, signals, rules,
      json_totals(comparison, score));
}

}  // namespace

std::string headline(const Comparison& comparison) {
  const std::size_t drives = comparison.drives().size();
  const std::size_t pids = comparison.link().max_pids;
  return fmt::format("{} {}, {:.1f} min, at {:g} requests/s of {}", drives,
                     drives == 1 ? "drive" : "drives", base::to_seconds(comparison.duration()) / 60,
                     comparison.link().budget,
                     pids == 1 ? "one PID" : fmt::format("up to {} PIDs", pids));
}

std::string fine_print() {
  return fmt::format(
      "An episode is a rule that holds for {:g} s or more when it sees every signal every {:g} s.\n"
      "Its delay runs from its start to the first firing; a miss costs its length plus {:g} s.\n"
      "Drives are interpolated between their real updates, which flatters a policy that predicts.",
      base::to_seconds(shortest_episode), base::to_seconds(truth_step),
      base::to_seconds(miss_penalty));
}

Table delay_table(const Comparison& comparison) {
  Table table{{"policy", "episodes", "missed", "mean delay", "median", "95th pct", "requests"}};
  for (const Score& score : comparison.scores()) {
    const Delays& delays = score.delays;
    table.push_back({std::string(name(score.policy)), std::to_string(delays.episodes()),
                     std::to_string(delays.missed()), seconds_or_dash(delays.mean()),
                     seconds_or_dash(delays.quantile(0.5)), seconds_or_dash(delays.quantile(0.95)),
                     std::to_string(score.requests)});
  }
  return table;
}

Table rule_table(const Comparison& comparison) {
  Table table = with_policy_columns(comparison, {"rule", "episodes"});
  const std::vector<Rule>& rules = comparison.rules().triggers;
  for (std::size_t rule = 0; rule < rules.size(); ++rule) {
    const std::size_t episodes = comparison.scores().front().rule_delays[rule].episodes();
    table.push_back({rules[rule].name, std::to_string(episodes)});
    for (const Score& score : comparison.scores()) {
      table.back().push_back(seconds_or_dash(score.rule_delays[rule].mean()));
    }
  }
  return table;
}

Table total_table(const Comparison& comparison) {
  Table table = with_policy_columns(comparison, {"total", "truth"});
  for (std::size_t position = 0; position < comparison.totals().size(); ++position) {
    const Total& total = comparison.totals()[position];
    table.push_back({total.name, fmt::format("{:.6g}", total.truth)});
    for (const Score& score : comparison.scores()) {
      const std::optional<double> error = error_of(score.totals[position], total);
      table.back().push_back(error ? fmt::format("{:+.2f} %", 100 * *error) : "-");
    }
  }
  return table;
}

Table request_table(const Comparison& comparison) {
  Table table = with_policy_columns(comparison, {"signal"});
  for (std::size_t signal = 0; signal < comparison.signals().size(); ++signal) {
    table.push_back({comparison.signals()[signal].name});
    for (const Score& score : comparison.scores()) {
      table.back().push_back(std::to_string(score.signal_requests[signal]));
    }
  }
  return table;
}

std::string to_json(const Comparison& comparison) {
  std::string drives;
  for (const std::string& drive : comparison.drives()) {
    append_item(drives, json::quoted(drive));
  }
  std::string policies;
  for (const Score& score : comparison.scores()) {
    append_item(policies, json_score(comparison, score));
  }
  return fmt::format(R"({{"budget":{},"max_pids":{},"drives":[{}],"duration":{},"policies":[{}]}})",
                     comparison.link().budget, comparison.link().max_pids, drives,
                     json_number(base::to_seconds(comparison.duration())), policies);
}

}  // namespace app::compare
