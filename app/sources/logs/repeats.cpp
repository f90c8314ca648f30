#include "app/sources/logs/repeats.hpp"

#include <algorithm>
#include <map>
#include <optional>

namespace app::traces {
namespace {

/// Fewer changes than this could fall into step by chance.
constexpr std::size_t least_intervals = 8;
/// A lost answer shifts the turns, so some intervals are out of step.
constexpr double share_in_step = 0.9;
constexpr double share_changing_alone = 0.99;

bool changes_at(const Series& series, std::size_t at) {
  return series[at].value != series[at - 1].value;
}

bool fills_its_rows(const Series& series) {
  // A few placeholders in between do not make a column sparse.
  return !series.empty() && series.back().row - series.front().row < series.size() * 11 / 10;
}

/// After how many rows a signal has its turn again; nothing if the signals do not take turns.
std::optional<std::size_t> rows_per_round(const std::vector<Series>& all, std::size_t columns) {
  std::map<std::size_t, std::size_t> count_by_interval;
  std::vector<std::size_t> changed_rows;
  std::size_t changing_columns = 0;
  for (const Series& series : all) {
    std::optional<std::size_t> previous;
    for (std::size_t at = 1; at < series.size(); ++at) {
      if (changes_at(series, at) && series[at].row == series[at - 1].row + 1) {
        changed_rows.push_back(series[at].row);
        count_by_interval[series[at].row - previous.value_or(series[at].row)] += 1;
        previous = series[at].row;
      }
    }
    changing_columns += previous ? 1U : 0U;
  }
  // One column that changes at even steps has nobody to take turns with.
  if (changing_columns < 2) {
    return std::nullopt;
  }
  count_by_interval.erase(0);
  std::ranges::sort(changed_rows);
  const auto changes = static_cast<double>(changed_rows.size());
  const auto shared = static_cast<double>(std::ranges::unique(changed_rows).size());
  if (changes - shared < share_changing_alone * changes) {
    return std::nullopt;
  }
  for (std::size_t round = columns; round >= 2; --round) {
    std::size_t intervals = 0;
    std::size_t in_step = 0;
    for (const auto& [interval, count] : count_by_interval) {
      intervals += count;
      in_step += interval % round == 0 ? count : 0;
    }
    if (intervals >= least_intervals && count_by_interval.contains(round) &&
        static_cast<double>(in_step) >= share_in_step * static_cast<double>(intervals)) {
      return round;
    }
  }
  return std::nullopt;
}

/// A change is an answer, and so is every `round`th row before it, back to the previous change.
/// Counting backwards puts the last equal answer in the right row even after a lost one.
Series answers_of(const Series& series, std::size_t round) {
  Series answers;
  std::size_t previous = 0;
  const auto add_every_round = [&](std::size_t first, std::size_t last) {
    for (std::size_t at = first; at <= last; at += round) {
      answers.push_back(series[at]);
    }
  };
  answers.push_back(series.front());
  for (std::size_t at = 1; at < series.size(); ++at) {
    if (changes_at(series, at)) {
      const std::size_t rounds = std::max<std::size_t>((at - previous + round / 2) / round, 1);
      add_every_round(at - (rounds - 1) * round, at);
      previous = at;
    }
  }
  add_every_round(previous + round, series.size() - 1);
  return answers;
}

}  // namespace

void drop_repeats(std::vector<Series>& all, std::size_t columns) {
  const std::optional<std::size_t> round = rows_per_round(all, columns);
  if (!round) {
    return;
  }
  for (Series& series : all) {
    if (fills_its_rows(series)) {
      series = answers_of(series, *round);
    }
  }
}

}  // namespace app::traces
