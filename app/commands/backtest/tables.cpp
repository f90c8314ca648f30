#include "app/commands/backtest/tables.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

namespace app::backtest {
namespace {

using Cells = std::vector<std::string>;

const Cells figure_headings{"alerts", "an hour", "drives", "time raised", "hours blind"};

Cells followed_by(Cells first, const Cells& rest) {
  first.insert(first.end(), rest.begin(), rest.end());
  return first;
}

Cells figures_of(const RuleResult& rule, const Results& results) {
  const std::optional<double> rate = alerts_an_hour(rule, results);
  const bool is_always_blind = rule.blind >= results.driven && rule.blind > Duration::zero();
  return {std::to_string(rule.alerts), rate ? fmt::format("{:.3f}", *rate) : "-",
          std::to_string(rule.drives_with_alerts), duration_text(rule.raised),
          fmt::format("{}{:.2f}", is_always_blind ? "all " : "", to_hours(rule.blind))};
}

bool depends_on(const std::string& constant, std::size_t rule, const Results& results) {
  const auto figures = [rule](const VariantResult& variant) {
    const RuleResult& it = variant.rules.at(rule);
    return std::tuple(it.alerts, it.raised, it.blind);
  };
  return std::ranges::any_of(results.variants, [&](const VariantResult& variant) {
    return variant.constant == constant && figures(variant) != figures(results.variants.front());
  });
}

}  // namespace

std::string headline(const Results& results) {
  std::string text = fmt::format("{} drive{}, {:.2f} hours", results.drives,
                                 results.drives == 1 ? "" : "s", to_hours(results.driven));
  if (results.trips) {
    text += fmt::format(" in {} trip{}", *results.trips, results.trips == 1 ? "" : "s");
  }
  if (results.failed_files > 0) {
    text += fmt::format("; {} file{} could not be read", results.failed_files,
                        results.failed_files == 1 ? "" : "s");
  }
  return text;
}

std::string duration_text(Duration duration) {
  const auto seconds = std::chrono::ceil<std::chrono::seconds>(duration).count();
  return fmt::format("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

Table rule_table(const Results& results) {
  Table table{followed_by({"rule"}, figure_headings)};
  for (const RuleResult& rule : results.variants.front().rules) {
    table.push_back(followed_by({rule.rule}, figures_of(rule, results)));
  }
  return table;
}

Table worst_drive_table(const Results& results) {
  Table table{{"rule", "alerts", "time raised", "drive"}};
  for (const RuleResult& rule : results.variants.front().rules) {
    for (const auto& [file, alerts, raised] : rule.worst_drives) {
      table.push_back({rule.rule, std::to_string(alerts), duration_text(raised), file});
    }
  }
  return table;
}

Table sweep_table(const Results& results) {
  Table table{followed_by({"rule", "with"}, figure_headings)};
  for (std::size_t rule = 0; rule < results.variants.front().rules.size(); ++rule) {
    const std::size_t rows_before = table.size();
    for (const VariantResult& variant : std::span(results.variants).subspan(1)) {
      if (depends_on(variant.constant, rule, results)) {
        const RuleResult& result = variant.rules[rule];
        if (table.size() == rows_before) {
          const RuleResult& as_it_is = results.variants.front().rules[rule];
          table.push_back(followed_by({result.rule, "no change"}, figures_of(as_it_is, results)));
        }
        table.push_back(followed_by({result.rule, variant.constant + '=' + variant.value},
                                    figures_of(result, results)));
      }
    }
  }
  return table;
}

}  // namespace app::backtest
