#include "app/commands/compare/delays.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/time.hpp"

namespace app::compare {

std::optional<Time> first_firing(const Episode& episode, std::span<const Time> firings) {
  const auto first = std::ranges::lower_bound(firings, episode.start);
  return first != firings.end() && *first < episode.end ? std::optional(*first) : std::nullopt;
}

void Delays::add(const Episode& episode, std::optional<Time> noticed) {
  const Time delay = noticed.value_or(episode.end + miss_penalty) - episode.start;
  seconds_.push_back(base::to_seconds(delay));
  if (!noticed) {
    ++missed_;
  }
}

std::optional<double> Delays::mean() const {
  if (seconds_.empty()) {
    return std::nullopt;
  }
  return std::accumulate(seconds_.begin(), seconds_.end(), 0.0) / static_cast<double>(episodes());
}

std::optional<double> Delays::quantile(double share) const {
  if (seconds_.empty()) {
    return std::nullopt;
  }
  std::vector<double> sorted = seconds_;
  std::ranges::sort(sorted);
  const double rank = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(rank);
  const std::size_t above = std::min(below + 1, sorted.size() - 1);
  return std::lerp(sorted[below], sorted[above], rank - static_cast<double>(below));
}

}  // namespace app::compare
