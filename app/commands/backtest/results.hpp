#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "app/records/record.hpp"

/// What a backtest has found. Results add up exactly, in any order, and their size has a bound.
namespace app::backtest {

/// The nanoseconds of a large fleet's archive would not fit.
using Duration = std::chrono::microseconds;

inline constexpr std::size_t worst_drives_kept = 5;
inline constexpr std::size_t max_excerpts_of_a_rule = 100;
inline constexpr std::size_t max_failures_listed = 10'000;

struct DriveResult {
  std::string file;
  std::uint64_t alerts = 0;
  Duration raised{};
};

/// The signals around one alert. Times are the drive's.
struct Excerpt {
  struct Point {
    Time time{};
    double value = 0;
  };
  struct Curve {
    std::string input;
    std::string unit;
    std::vector<Point> points;
  };

  std::string file;
  std::string message;
  Time raised{};
  std::optional<Time> cleared;
  std::optional<WallTime> date;
  std::vector<Curve> curves;
};

struct RuleResult {
  std::string rule;
  std::uint64_t alerts = 0;
  /// For how long at least one of its alerts was raised.
  Duration raised{};
  Duration blind{};
  std::uint64_t drives_with_alerts = 0;
  /// The one with the most alerts first.
  std::vector<DriveResult> worst_drives;
  /// The first, by file and time.
  std::vector<Excerpt> excerpts;
};

/// The rules as they are, or with one constant set to one value.
struct VariantResult {
  std::string constant;
  std::string value;
  std::vector<RuleResult> rules;
};

struct Failure {
  std::string file;
  std::string error;

  auto operator<=>(const Failure&) const = default;
};

struct Results {
  /// The same for runs of the same rules, whose results alone can be added.
  std::string fingerprint;
  std::uint64_t drives = 0;
  /// Unset if a part comes from a release that did not count them.
  std::optional<std::uint64_t> trips = 0;
  /// The sum of the trips' durations.
  Duration driven{};
  /// The first has the rules as they are.
  std::vector<VariantResult> variants;
  std::uint64_t failed_files = 0;
  std::set<Failure> failed;

  /// Throws std::invalid_argument if the other is of other rules.
  void add(Results other);
};

inline double to_hours(Duration duration) {
  return std::chrono::duration<double, std::ratio<3600>>(duration).count();
}

/// Nothing if no time was driven.
std::optional<double> alerts_an_hour(const RuleResult& rule, const Results& results);

}  // namespace app::backtest
