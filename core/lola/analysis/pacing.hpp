#pragma once

#include <optional>
#include <vector>

#include "core/base/period.hpp"
#include "core/lola/analysis/ids.hpp"

namespace lola {

enum class PacingKind {
  event,
  /// Periodic, counted from time 0.
  global,
  /// Periodic, counted from the instance's spawn. Only on the eval and close of a spawned stream.
  local,
};

/// When a clause is evaluated.
struct Pacing {
  /// Inputs that all have a value in one event, in ascending order.
  using Conjunction = std::vector<InputId>;

  PacingKind kind = PacingKind::event;
  /// Of an event pacing: it holds if any one alternative does. Sorted, and none contains another.
  /// `@true`, which holds in every event, is one empty alternative.
  std::vector<Conjunction> alternatives{Conjunction{}};
  /// Of a periodic pacing.
  base::Period period;

  static Pacing on(InputId input) { return {.alternatives = {{input}}}; }
  static Pacing every(base::Period period, PacingKind clock) { return {clock, {}, period}; }

  bool is_periodic() const { return kind != PacingKind::event; }
  bool operator==(const Pacing&) const = default;
};

/// The event pacing with these alternatives, in normal form.
Pacing any_of(std::vector<Pacing::Conjunction> alternatives);

/// Holds when both do. Nothing if their kinds differ or the result is past the limits.
std::optional<Pacing> both(const Pacing& first, const Pacing& second);

/// Whether `conclusion` holds whenever `premise` does.
bool implies(const Pacing& premise, const Pacing& conclusion);

}  // namespace lola
