#include "app/commands/compare/report.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include "app/commands/compare/summary.hpp"
#include "app/commands/html/html.hpp"

namespace app::compare {
namespace {

using namespace html;
using base::to_seconds;

constexpr std::size_t histogram_bins = 40;
using Histogram = std::array<std::size_t, histogram_bins>;

std::string label(schedule::Policy policy, std::string_view remark) {
  return fmt::format("<span>{}<small>{}</small></span>", name(policy), remark);
}

/// 1, 2 or 4 times a power of ten that holds every policy's 95th percentile.
double delay_scale(std::span<const Score> scores) {
  double longest = to_seconds(truth_step);
  for (const Score& score : scores) {
    longest = std::max(longest, *score.delays.quantile(0.95));
  }
  const double decade = std::pow(10, std::floor(std::log10(longest)));
  for (const double step : {1, 2, 4}) {
    if (step * decade >= longest) {
      return step * decade;
    }
  }
  return 10 * decade;
}

Histogram histogram_of(const Delays& delays, double scale) {
  Histogram counts{};
  for (const double delay : delays.all()) {
    const auto bin = static_cast<std::size_t>(delay / scale * histogram_bins);
    ++counts.at(std::min(bin, histogram_bins - 1));
  }
  return counts;
}

std::string delay_chart(std::span<const Score> scores) {
  const double scale = delay_scale(scores);
  std::size_t tallest = 1;
  for (const Score& score : scores) {
    tallest = std::max(tallest, std::ranges::max(histogram_of(score.delays, scale)));
  }

  std::string rows;
  for (const Score& score : scores) {
    constexpr double width = 100.0 / histogram_bins;
    std::string shapes;
    double left = 0;
    for (const std::size_t count : histogram_of(score.delays, scale)) {
      const double height = 100 * static_cast<double>(count) / static_cast<double>(tallest);
      shapes += fmt::format(R"(<rect x="{:g}" y="{:.1f}" width="{:g}" height="{:.1f}"/>)", left,
                            100 - height, 0.9 * width, height);
      left += width;
    }
    shapes += fmt::format(R"(<path class=median d="M{:.2f} 0V100"/>)",
                          100 * *score.delays.quantile(0.5) / scale);
    rows += label(score.policy, fmt::format("mean {:.2f} s", *score.delays.mean()));
    rows += drawing("bars", fmt::format("delays under {}", name(score.policy)), shapes);
  }
  return fmt::format("<div class=chart>\n{}{}</div>\n", rows, axis(0, scale, " or more"));
}

std::string share_table(const Comparison& comparison) {
  const auto share_of = [](const Score& score, std::size_t signal) {
    const double total =
        std::accumulate(score.signal_requests.begin(), score.signal_requests.end(), 0.0);
    return 100 * static_cast<double>(score.signal_requests[signal]) / std::max(total, 1.0);
  };
  double largest = 1;
  for (const Score& score : comparison.scores()) {
    for (std::size_t signal = 0; signal < comparison.signals().size(); ++signal) {
      largest = std::max(largest, share_of(score, signal));
    }
  }

  std::string rows = row_of("th", request_table(comparison).front());
  for (std::size_t signal = 0; signal < comparison.signals().size(); ++signal) {
    rows += "<tr>" + element("td", comparison.signals()[signal].name);
    for (const Score& score : comparison.scores()) {
      const double share = share_of(score, signal);
      rows += fmt::format(R"(<td class=share style="--share:{:.0f}%">{:.1f} %</td>)",
                          100 * share / largest, share);
    }
    rows += "</tr>\n";
  }
  return table_of(rows);
}

double x_of(const Excerpt& excerpt, Time time) {
  return 100 * to_seconds(std::min(time, excerpt.to) - excerpt.from) /
         to_seconds(excerpt.to - excerpt.from);
}

std::string episode_band(const Excerpt& excerpt) {
  const double start = x_of(excerpt, excerpt.episode.start);
  return fmt::format(R"(<rect class=episode x="{:.2f}" width="{:.2f}" height="100"/>)", start,
                     x_of(excerpt, excerpt.episode.end) - start);
}

std::string curve(const Excerpt& excerpt) {
  const auto [least, most] = std::ranges::minmax(excerpt.values);
  std::string points;
  Time time = excerpt.from;
  for (const double value : excerpt.values) {
    const double y = most > least ? 100 * (most - value) / (most - least) : 50;
    points += fmt::format("{:.2f},{:.1f} ", x_of(excerpt, time), y);
    time += truth_step;
  }
  const std::string& signal = excerpt.binding.signal->name;
  return fmt::format(
             "<span class=scale><span>{0:.5g} {2}</span><span>{3}</span>"
             "<span>{1:.5g} {2}</span></span>",
             most, least, escaped(excerpt.binding.unit.symbol()), escaped(signal)) +
         drawing("curve", signal,
                 fmt::format(R"({}<polyline points="{}"/>)", episode_band(excerpt), points));
}

std::string lane_of(const Excerpt& excerpt, const Excerpt::Lane& lane, schedule::Policy policy) {
  std::string ticks;
  for (const Time poll : lane.polls) {
    ticks += fmt::format("M{:.2f} 20V80", x_of(excerpt, poll));
  }
  std::string shapes = fmt::format(R"({}<path d="{}"/>)", episode_band(excerpt), ticks);
  std::string remark = "missed";
  if (lane.noticed) {
    shapes +=
        fmt::format(R"(<path class=noticed d="M{:.2f} 0V100"/>)", x_of(excerpt, *lane.noticed));
    remark = fmt::format("fired after {:.2f} s", to_seconds(*lane.noticed - excerpt.episode.start));
  }
  return label(policy, remark) + drawing("polls", fmt::format("polls by {}", name(policy)), shapes);
}

std::string timeline(const Comparison& comparison, const Excerpt& excerpt) {
  std::string rows = curve(excerpt);
  for (std::size_t position = 0; position < excerpt.lanes.size(); ++position) {
    rows += lane_of(excerpt, excerpt.lanes[position], comparison.scores()[position].policy);
  }
  return element("h3", comparison.rules().triggers[excerpt.episode.subject.trigger].name) +
         element("p", file_name(excerpt.drive)) +
         fmt::format("<div class=chart>\n{}{}</div>\n", rows,
                     axis(to_seconds(excerpt.from), to_seconds(excerpt.to), ""));
}

}  // namespace

std::string to_html(const Comparison& comparison) {
  std::string body = element("h1", "Polling policies compared");
  body += element(
      "p", file_name(comparison.rules().spec.sources.front().name) + ": " + headline(comparison));
  body += table_of(delay_table(comparison)) + element("p", fine_print());

  if (comparison.scores().front().delays.episodes() == 0) {
    body += section("Delays", "No rule held for long enough on these drives to be measured.");
  } else {
    body += section("Delays", "How many episodes were noticed how late. Dashed: the median.");
    body += delay_chart(comparison.scores());
    body += section("Mean delay by rule", "Misses are included at their cost.");
    body += table_of(rule_table(comparison));
  }
  if (!comparison.totals().empty()) {
    body += section("Totals", "How far each total is from that of the drive itself.");
    body += table_of(total_table(comparison));
  }
  body += section("Share of the bandwidth", "Each signal's part of all that a policy asked for.");
  body += share_table(comparison);

  if (!comparison.excerpts().empty()) {
    body += section("When each signal was polled",
                    "One episode of each rule is shaded. A thin tick is a request for the "
                    "signal, a thick one the first firing.");
  }
  for (const Excerpt& excerpt : comparison.excerpts()) {
    body += timeline(comparison, excerpt);
  }
  return page("obdmon compare", body);
}

}  // namespace app::compare
