#pragma once

#include <optional>
#include <vector>

#include "app/pipeline/host/calendar.hpp"
#include "app/pipeline/host/trip_meter.hpp"
#include "app/rules/rules.hpp"
#include "core/lola/eval/event.hpp"

namespace app::host {

/// While the car gives no readings, the host's signals come this often, in events of their own.
/// It is short enough to leave no gap for `parked for 45min`.
inline constexpr Time beat = std::chrono::seconds(10);

/// All that the host's signals are made from, at one instant.
struct Situation {
  std::optional<LocalTime> local_time;
  /// Nothing while the link is lost, when the car may be moving or not.
  std::optional<bool> parked;
  const TripMeter& trip;
};

/// The inputs of some rules that the host supplies.
class HostInputs {
 public:
  /// The rules must outlive it.
  explicit HostInputs(const Rules& rules);

  const std::vector<lola::InputId>& inputs() const { return inputs_; }
  /// For an input that a trace has values of its own for.
  void leave_out(lola::InputId input) { std::erase(inputs_, input); }
  /// Whether any of them changes while the car is silent.
  bool needs_beats() const;
  bool needs_calendar() const;

  /// For TripMeter::note_reading().
  std::optional<double> speed_in(const lola::Event& event) const;
  /// Adds those that are known.
  void fill(const Situation& situation, lola::Event& event) const;

 private:
  bool has(obd::HostValue::Kind kind) const;

  const Rules& rules_;
  std::vector<lola::InputId> inputs_;
};

}  // namespace app::host
