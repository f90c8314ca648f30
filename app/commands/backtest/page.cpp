#include "app/commands/backtest/page.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "app/commands/backtest/excerpts.hpp"
#include "app/commands/backtest/tables.hpp"
#include "app/records/json_text.hpp"

namespace app::backtest {
namespace {

using html::element;
using html::escaped;
using html::section;

/// Of each rule. The others are a click away.
constexpr std::size_t plots_unfolded = 3;
/// Readings further apart are not joined by a line.
constexpr Time longest_line = std::chrono::seconds(20);

double x_of(const Excerpt& excerpt, Time time) {
  const Time since = std::clamp(time - excerpt.raised, -shown_before_alert, shown_after_alert) +
                     shown_before_alert;
  return 100 * base::to_seconds(since) / base::to_seconds(shown_before_alert + shown_after_alert);
}

std::string plot_of(const Excerpt& excerpt, const Excerpt::Curve& curve) {
  const auto [least, most] = std::ranges::minmax(curve.points, {}, &Excerpt::Point::value);
  std::string line;
  std::optional<Time> previous;
  for (const auto& [time, value] : curve.points) {
    const double y =
        most.value > least.value ? 100 * (most.value - value) / (most.value - least.value) : 50;
    const bool is_joined = previous && time - *previous <= longest_line;
    line += fmt::format("{}{:.1f} {:.0f}{}", is_joined ? 'L' : 'M', x_of(excerpt, time), y,
                        is_joined ? "" : "h0");
    previous = time;
  }
  const double start = x_of(excerpt, excerpt.raised);
  const double end = x_of(excerpt, excerpt.cleared.value_or(excerpt.raised + shown_after_alert));
  const std::string shapes = fmt::format(
      R"(<rect class=episode x="{0:.1f}" width="{1:.1f}" height="100"/><path class=median d="M{0:.1f} 0V100"/><path class=trace d="{2}"/>)",
      start, end - start, line);
  return fmt::format(
             "<span class=scale><span>{0:.6g} {2}</span><b>{3}</b><span>{1:.6g} {2}</span></span>",
             most.value, least.value, escaped(curve.unit), escaped(curve.input)) +
         html::drawing("trace", curve.input, shapes);
}

std::string caption_of(const Excerpt& excerpt) {
  std::string caption =
      fmt::format("{}, {} into the log", html::file_name(excerpt.file),
                  duration_text(std::chrono::floor<std::chrono::seconds>(excerpt.raised)));
  if (excerpt.date) {
    std::string date;
    json::append_wall_time(date, *excerpt.date);
    caption += fmt::format(" ({} {})", date.substr(1, 10), date.substr(12, 8));
  }
  return excerpt.message.empty() ? caption : caption + ": " + excerpt.message;
}

std::string plots_of(const RuleResult& rule) {
  std::string plots = element("h3", rule.rule);
  if (rule.excerpts.size() < rule.alerts) {
    plots += element("p", fmt::format("These are the first {} of {} alerts.", rule.excerpts.size(),
                                      rule.alerts));
  }
  std::size_t count = 0;
  for (const Excerpt& excerpt : rule.excerpts) {
    std::string rows;
    for (const Excerpt::Curve& curve : excerpt.curves) {
      rows += plot_of(excerpt, curve);
    }
    rows +=
        html::axis(-base::to_seconds(shown_before_alert), base::to_seconds(shown_after_alert), "");
    plots += fmt::format("<details{}>{}<div class=chart>\n{}</div></details>\n",
                         ++count <= plots_unfolded ? " open" : "",
                         element("summary", caption_of(excerpt)), rows);
  }
  return plots;
}

}  // namespace

std::string to_html(const Results& results) {
  std::string body = element("h1", "Backtest") + element("p", headline(results)) +
                     html::table_of(rule_table(results));
  if (const Table sweep = sweep_table(results); sweep.size() > 1) {
    body += section("Other values", "Rules that the values do not change are left out.") +
            html::table_of(sweep);
  }
  if (const Table worst = worst_drive_table(results); worst.size() > 1) {
    body += section("The worst drives", "These have the most alerts of each rule.") +
            html::table_of(worst);
  }
  if (!results.failed.empty()) {
    body += section("Files that could not be read", "They count for nothing above.");
  }
  for (const Failure& failure : results.failed) {
    body += element("p", failure.error);
  }
  std::string plots;
  for (const RuleResult& rule : results.variants.front().rules) {
    plots += rule.excerpts.empty() ? "" : plots_of(rule);
  }
  if (!plots.empty()) {
    body += section("The signals around each alert",
                    "The alert is raised at the dashed line, and lasts for the shaded time.") +
            plots;
  }
  return html::page("obdmon backtest", body);
}

}  // namespace app::backtest
