#pragma once

#include <limits>

namespace schedule {

/// The spread of a value about which nothing is known. Products of two stay finite.
inline constexpr double unknown_spread = 1e100;

/// What one reading is likely to give.
struct Estimate {
  /// The value by the latest readings; NaN if there is none. A Bool is 0 or 1.
  double seen = std::numeric_limits<double>::quiet_NaN();
  /// The value expected now. For a Bool, the chance that it is true.
  double expected = std::numeric_limits<double>::quiet_NaN();
  /// The typical error of a number's `expected`.
  double spread = 0;
};

/// Learns how fast and how erratically one signal moves. All that it learns is proportional to
/// the signal's own changes, so the unit makes no difference. Times are in seconds.
class Trend {
 public:
  /// `range` is as in Feed.
  explicit Trend(double range);

  /// How a reading relates to those before it.
  struct Step {
    /// From the value that the trend expected.
    double departure = 0;
    /// The share of what was learnt before that has not faded since.
    double kept = 1;
  };

  /// `shift` is how far other signals say that this one has left its trend.
  Step add(double time, double value, double shift = 0);
  Estimate estimate(double time, double shift = 0) const;
  /// On the line through the last two readings: the best guess for a moment, and useless later.
  double straight_on(double time) const;

 private:
  double drift(double age) const;

  double time_ = 0;
  double value_ = std::numeric_limits<double>::quiet_NaN();
  double slope_ = 0;
  double last_slope_ = 0;
  /// How far readings have been from their estimates, per second of age: lately, and as a fading
  /// sum over the time that it covers.
  double recent_error_rate_ = 0;
  double error_sum_;
  double error_time_ = 1;
};

/// Learns whether the chances given for one comparison are too high or too low, by counting how
/// often it was expected to change and how often it did. This is what stops a signal that rests
/// at its threshold, or only ever moves away from it, from taking the whole budget.
class Calibration {
 public:
  /// The corrected chance. The raw one is remembered for record().
  double correct(double chance);
  /// A reading has put the last chance to the test.
  void record(double time, bool changed);

 private:
  double chance_ = 0;
  double time_ = 0;
  double expected_ = 0;
  double observed_ = 0;
};

}  // namespace schedule
