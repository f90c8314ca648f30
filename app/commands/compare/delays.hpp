#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "app/commands/compare/truth.hpp"

namespace app::compare {

/// A missed episode costs its length and this.
inline constexpr Time miss_penalty = std::chrono::seconds(2);

/// The first of the ascending firings that lies inside the episode.
std::optional<Time> first_firing(const Episode& episode, std::span<const Time> firings);

/// How late a set of episodes was noticed, in seconds.
class Delays {
 public:
  void add(const Episode& episode, std::optional<Time> noticed);

  std::span<const double> all() const { return seconds_; }
  std::size_t episodes() const { return seconds_.size(); }
  std::size_t missed() const { return missed_; }

  /// Nothing without episodes.
  std::optional<double> mean() const;
  /// Interpolated between the two nearest delays; 0.5 is the median.
  std::optional<double> quantile(double share) const;

 private:
  std::vector<double> seconds_;
  std::size_t missed_ = 0;
};

}  // namespace app::compare
