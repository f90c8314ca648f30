#include "app/commands/backtest/results.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>

namespace app::backtest {
namespace {

template <typename Item>
void keep_first(std::size_t count, std::vector<Item>& all, std::vector<Item>& more,
                auto is_before) {
  if (!more.empty()) {
    std::ranges::move(more, std::back_inserter(all));
    std::ranges::stable_sort(all, is_before);
    all.resize(std::min(all.size(), count));
  }
}

void add_rule(RuleResult& sum, RuleResult& more) {
  sum.alerts += more.alerts;
  sum.raised += more.raised;
  sum.blind += more.blind;
  sum.drives_with_alerts += more.drives_with_alerts;
  keep_first(worst_drives_kept, sum.worst_drives, more.worst_drives,
             [](const DriveResult& a, const DriveResult& b) {
               return std::tie(b.alerts, b.raised, a.file) < std::tie(a.alerts, a.raised, b.file);
             });
  keep_first(max_excerpts_of_a_rule, sum.excerpts, more.excerpts,
             [](const Excerpt& a, const Excerpt& b) {
               return std::tie(a.file, a.raised) < std::tie(b.file, b.raised);
             });
}

bool are_alike(const VariantResult& a, const VariantResult& b) {
  return a.constant == b.constant && a.value == b.value &&
         std::ranges::equal(a.rules, b.rules, {}, &RuleResult::rule, &RuleResult::rule);
}

}  // namespace

void Results::add(Results other) {
  if (fingerprint != other.fingerprint ||
      !std::ranges::equal(variants, other.variants, are_alike)) {
    throw std::invalid_argument(
        "these results come from other rules, constants, areas or sweeps than those before");
  }
  drives += other.drives;
  trips = trips && other.trips ? std::optional(*trips + *other.trips) : std::nullopt;
  driven += other.driven;
  for (std::size_t variant = 0; variant < variants.size(); ++variant) {
    for (std::size_t rule = 0; rule < variants[variant].rules.size(); ++rule) {
      add_rule(variants[variant].rules[rule], other.variants[variant].rules[rule]);
    }
  }
  failed_files += other.failed_files;
  failed.merge(other.failed);
  while (failed.size() > max_failures_listed) {
    failed.erase(std::prev(failed.end()));
  }
}

std::optional<double> alerts_an_hour(const RuleResult& rule, const Results& results) {
  if (results.driven == Duration::zero()) {
    return std::nullopt;
  }
  return static_cast<double>(rule.alerts) / to_hours(results.driven);
}

}  // namespace app::backtest
