#include "app/pipeline/host/host_inputs.hpp"

#include <algorithm>

namespace app::host {
namespace {

using Kind = obd::HostValue::Kind;

/// In the signal's own unit.
std::optional<double> value_of(Kind kind, const Situation& situation) {
  const std::optional<LocalTime>& local = situation.local_time;
  const std::optional<Time> trip_time = situation.trip.duration();
  switch (kind) {
    case Kind::hour:
      return local ? std::optional(local->hour()) : std::nullopt;
    case Kind::weekday:
      return local ? local->weekday() : std::nullopt;
    case Kind::parked:
      return situation.parked;
    case Kind::trip_time:
      return trip_time ? std::optional(base::to_seconds(*trip_time)) : std::nullopt;
    case Kind::trip_distance:
      break;
  }
  return situation.trip.distance();
}

}  // namespace

HostInputs::HostInputs(const Rules& rules) : rules_(rules) {
  for (const lola::InputId input : rules.spec.input_ids()) {
    if (rules.binding(input) && rules.binding(input)->host_kind()) {
      inputs_.push_back(input);
    }
  }
}

bool HostInputs::has(Kind kind) const {
  return std::ranges::any_of(
      inputs_, [&](lola::InputId input) { return rules_.binding(input)->host_kind() == kind; });
}

bool HostInputs::needs_beats() const {
  return has(Kind::parked) || needs_calendar();
}

bool HostInputs::needs_calendar() const {
  return has(Kind::hour) || has(Kind::weekday);
}

std::optional<double> HostInputs::speed_in(const lola::Event& event) const {
  const std::optional<lola::Value> speed =
      rules_.trip_speed ? event.get(*rules_.trip_speed) : std::nullopt;
  return speed ? to_double(*speed) : std::nullopt;
}

void HostInputs::fill(const Situation& situation, lola::Event& event) const {
  for (const lola::InputId input : inputs_) {
    const Binding& binding = *rules_.binding(input);
    const lola::Type& type = rules_.spec[input].type;
    if (const std::optional<double> value = value_of(*binding.host_kind(), situation)) {
      // At 21:40 the whole hour is 21.
      const bool is_whole_hour = binding.host_kind() == Kind::hour && type.is_integer();
      event.set(input, input_value(binding, type, is_whole_hour ? std::floor(*value) : *value));
    }
  }
}

}  // namespace app::host
