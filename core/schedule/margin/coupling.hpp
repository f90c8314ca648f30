#pragma once

#include <cstddef>
#include <vector>

namespace schedule {

/// Learns, during the drive, which signals move with or ahead of which others, as the pedal does
/// with the air flow. A surprise in one then shifts what is expected of the others.
class Coupling {
 public:
  /// Each pair costs memory and time, so signals past this many stay on their own.
  static constexpr std::size_t most_signals = 32;

  explicit Coupling(std::size_t signals);

  /// How far the others' readings since its own say that the signal has left its trend.
  double shift(std::size_t signal) const { return signal < size_ ? shifts_[signal] : 0; }
  /// A reading has come that far from the signal's trend. `kept` is the share of what was learnt
  /// that has not faded since its last.
  void learn(std::size_t signal, double departure, double kept);

 private:
  /// How one signal's departures from its trend depend on another's surprises.
  struct Pair {
    /// Since the signal was last read.
    double surprise = 0;
    /// Fading sums of surprise² and of surprise × departure.
    double variance = 0;
    double covariance = 0;
    double slope = 0;
  };

  Pair& pair(std::size_t signal, std::size_t other) { return pairs_[signal * size_ + other]; }

  std::size_t size_;
  std::vector<Pair> pairs_;
  /// By signal. The variances are fading sums of departure².
  std::vector<double> shifts_;
  std::vector<double> variances_;
};

}  // namespace schedule
