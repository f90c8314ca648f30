#include "app/commands/cli/terminal/summary.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace app::cli {
namespace {

using Counts = std::map<std::string, std::uint64_t>;

double per_second(std::uint64_t count, Time length) {
  return length > Time::zero() ? static_cast<double>(count) / base::to_seconds(length) : 0;
}

/// A row for each count, with its rate if a length is given.
std::string rows(const Counts& counts, std::optional<Time> length = std::nullopt) {
  constexpr std::size_t most_rows = 40;
  std::size_t width = 0;
  for (const auto& [name, count] : counts) {
    width = std::max(width, name.size());
  }
  std::string text;
  std::size_t shown = 0;
  for (const auto& [name, count] : counts) {
    if (shown++ == most_rows) {
      return text + fmt::format("  and {} more\n", counts.size() - most_rows);
    }
    text += fmt::format("  {:<{}} {:>7}", name, width, count);
    text += length ? fmt::format("  {:6.2f}/s\n", per_second(count, *length)) : "\n";
  }
  return text;
}

std::string section(std::string_view title, const Counts& counts) {
  return counts.empty() ? "" : fmt::format("{}:\n{}", title, rows(counts));
}

std::string summarise(const Findings& findings) {
  const std::uint64_t raised = findings.total_raised();
  return fmt::format("alerts: {} raised, {} cleared\n", raised, findings.cleared) +
         rows(findings.raised) + section("undefined results", findings.undefined) +
         section("instances refused at the cap", findings.refused_instances);
}

}  // namespace

std::string summarise_run(const RunStatistics& statistics, const Findings& findings, Time length,
                          double budget) {
  const std::string denied =
      statistics.denied == 0
          ? ""
          : fmt::format("commands denied by the transmit gate: {}\n", statistics.denied);
  return fmt::format("requests: {} in {:.1f} s, {:.2f}/s of a budget of {}\nvalues per signal:\n",
                     statistics.requests, base::to_seconds(length),
                     per_second(statistics.requests, length), budget) +
         rows(statistics.samples, length) + summarise(findings) + denied;
}

std::string summarise_polling(const RunStatistics& before, const RunStatistics& after, Time now) {
  constexpr std::size_t most_named = 3;
  constexpr std::uint64_t bar_width = 10;
  std::multimap<std::uint64_t, std::string_view, std::greater<>> by_count;
  std::uint64_t total = 0;
  for (const auto& [signal, count] : after.samples) {
    const auto earlier = before.samples.find(signal);
    const std::uint64_t gained = count - (earlier == before.samples.end() ? 0 : earlier->second);
    by_count.emplace(gained, signal);
    total += gained;
  }
  std::string text = fmt::format("{:8.1f} s  polling     ", base::to_seconds(now));
  std::size_t named = 0;
  for (const auto& [count, signal] : by_count) {
    if (count == 0 || named++ == most_named) {
      break;
    }
    const std::string bar(static_cast<std::size_t>(count * bar_width / total), '#');
    text += named == 1 ? fmt::format(" [{:.<{}}] ", bar, bar_width) : ", ";
    text += fmt::format("{} {}%", signal, count * 100 / total);
  }
  return text + (total == 0 ? " no values\n" : "\n");
}

std::string summarise_replay(const Findings& findings, Time length) {
  return fmt::format("events: {} in {:.1f} s\n", findings.events, base::to_seconds(length)) +
         summarise(findings);
}

}  // namespace app::cli
