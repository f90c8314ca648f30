#pragma once

#include <array>
#include <chrono>
#include <optional>

#include "app/pipeline/program.hpp"
#include "app/samples/samples.hpp"

namespace app {

/// An older fix is no longer where the vehicle is.
inline constexpr Time max_fix_age = std::chrono::seconds(5);

/// Follows the position in the samples. A log may give its parts apart.
class LatestPosition {
 public:
  /// For a program that has a position. Returns whether the samples have moved it on.
  bool note(const Program& program, const Samples& samples);
  /// Nothing without a fresh fix.
  std::optional<PositionReport> at(Time now) const;

 private:
  struct Part {
    std::optional<double> value;
    Time time{};
  };

  /// As obd::fix_fields.
  std::array<Part, obd::fix_fields.size()> parts_;
};

}  // namespace app
