#include "core/schedule/margin/trend.hpp"

#include <algorithm>
#include <cmath>

namespace schedule {
namespace {

// The same for every signal, in seconds. Halving or doubling one changes little.
/// The slope is an average over about this long.
constexpr double slope_memory = 0.3;
/// A slope is trusted to go on for about this long.
constexpr double slope_life = 1;
/// Errors count half by the manoeuvre under way, and half by the stretch of road.
constexpr double recent_memory = 2;
constexpr double long_memory = 300;

/// A signal starts as if it had been off by a hundredth of its range in one second.
constexpr double prior_error = 0.01;

/// The share of an average that one more sample takes, `elapsed` after the one before.
double gain(double elapsed, double memory) {
  return elapsed / (elapsed + memory);
}

}  // namespace

Trend::Trend(double range) : error_sum_(prior_error * range) {}

Trend::Step Trend::add(double time, double value, double shift) {
  Step step;
  if (!std::isfinite(value)) {
    return step;
  }
  const double elapsed = time - time_;
  const double change = value - value_;
  if (std::abs(change) < unknown_spread && elapsed > 0) {
    step = {change - drift(elapsed), 1 - gain(elapsed, long_memory)};
    const double error = std::abs(step.departure - shift);
    last_slope_ = change / elapsed;
    slope_ += gain(elapsed, slope_memory) * (last_slope_ - slope_);
    recent_error_rate_ += gain(elapsed, recent_memory) * (error / elapsed - recent_error_rate_);
    error_sum_ = error_sum_ * step.kept + error;
    error_time_ = error_time_ * step.kept + elapsed;
  }
  time_ = time;
  value_ = value;
  return step;
}

Estimate Trend::estimate(double time, double shift) const {
  if (std::isnan(value_) || error_sum_ == 0) {
    return {value_, value_, unknown_spread};
  }
  const double age = std::max(time - time_, 0.0);
  const double error_rate = (recent_error_rate_ + error_sum_ / error_time_) / 2;
  return {value_, value_ + drift(age) + shift, error_rate * age + std::abs(shift) / 2};
}

double Trend::straight_on(double time) const {
  return value_ + last_slope_ * std::max(time - time_, 0.0);
}

double Trend::drift(double age) const {
  return slope_ * slope_life * gain(age, slope_life);
}

double Calibration::correct(double chance) {
  chance_ = chance;
  // One change each is assumed, so that little evidence moves the odds little.
  const double weighted = chance * (observed_ + 1);
  return weighted / (weighted + (1 - chance) * (expected_ + 1));
}

void Calibration::record(double time, bool changed) {
  const double kept = 1 - gain(std::max(time - time_, 0.0), long_memory);
  expected_ = expected_ * kept + chance_;
  observed_ = observed_ * kept + (changed ? 1 : 0);
  time_ = time;
}

}  // namespace schedule
