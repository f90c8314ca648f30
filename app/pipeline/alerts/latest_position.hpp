#pragma once

#include <array>
#include <chrono>
#include <optional>

#include "app/records/record.hpp"
#include "app/rules/rules.hpp"
#include "core/lola/eval/event.hpp"
#include "obd/signals/fix.hpp"

namespace app {

/// An older fix is no longer where the vehicle is.
inline constexpr Time max_fix_age = std::chrono::seconds(5);

/// Follows the position in the events of rules that have one. A log may give its parts apart.
class LatestPosition {
 public:
  explicit LatestPosition(const Rules& rules);

  /// Returns whether the event has moved it on.
  bool note(const lola::Event& event);
  /// Nothing without a fresh fix.
  std::optional<PositionReport> at(lola::Time now) const;

 private:
  struct Part {
    std::optional<lola::InputId> input;
    std::optional<double> value;
    lola::Time time{};
  };

  /// As obd::fix_fields.
  std::array<Part, obd::fix_fields.size()> parts_;
  std::optional<lola::InputId> longitude_;
};

}  // namespace app
