#include "app/pipeline/host_values.hpp"

#include <algorithm>

namespace app {
namespace {

using HostKind = obd::HostValue::Kind;

bool is_of_calendar(HostKind kind) {
  return kind == HostKind::hour || kind == HostKind::weekday;
}

std::optional<double> value_of(HostKind kind, Time now, const HostValues::Situation& situation) {
  if (is_of_calendar(kind)) {
    const std::optional<LocalTime> local = situation.dating.local_time(now);
    if (!local) {
      return std::nullopt;
    }
    return kind == HostKind::hour ? local->hour() : std::optional<double>(local->weekday());
  }
  if (kind == HostKind::trip_time) {
    return situation.trip_time ? std::optional(base::to_seconds(*situation.trip_time))
                               : std::nullopt;
  }
  return kind == HostKind::parked ? std::optional<double>(situation.parked)
                                  : situation.trip_distance;
}

}  // namespace

HostValues::HostValues(const Program& program) {
  for (const SignalId signal : program.wanted.ids()) {
    if (const auto kind = program.wanted[signal].host_kind(); kind && program.rules_input(signal)) {
      supplied_.push_back({signal, *kind});
    }
  }
  review_ticks();
}

void HostValues::leave_to_source(SignalId signal) {
  std::erase_if(supplied_, [&](Supplied supplied) { return supplied.signal == signal; });
  review_ticks();
}

void HostValues::review_ticks() {
  needs_ticks_ = std::ranges::any_of(supplied_, [](Supplied supplied) {
    return supplied.kind == HostKind::parked || is_of_calendar(supplied.kind);
  });
}

std::vector<SignalId> HostValues::add_to(Samples& samples, const Situation& situation) {
  if (std::erase_if(supplied_, [&](Supplied it) { return samples.has(it.signal); }) > 0) {
    review_ticks();
  }
  std::vector<SignalId> undated;
  for (const auto [signal, kind] : supplied_) {
    if (const std::optional<double> value = value_of(kind, samples.time, situation)) {
      samples.set_number(signal, *value);
    } else if (is_of_calendar(kind)) {
      undated.push_back(signal);
    }
  }
  return undated;
}

void HostValues::remove_from(Samples& samples) const {
  for (const Supplied supplied : supplied_) {
    samples.erase(supplied.signal);
  }
}

}  // namespace app
