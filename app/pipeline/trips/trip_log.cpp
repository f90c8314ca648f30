#include "app/pipeline/trips/trip_log.hpp"

#include <algorithm>
#include <array>

namespace app::trips {
namespace {

constexpr auto gauge_fields =
    std::to_array<std::pair<std::string_view, std::optional<double> Readings::*>>({
        {"speed", &Readings::speed},
        {"rpm", &Readings::rpm},
        {"fuel_rate", &Readings::fuel_rate},
        {"maf", &Readings::maf},
        {"compression_ignition", &Readings::compression_ignition},
        {"traction_battery_voltage", &Readings::traction_battery_voltage},
        {"traction_battery_current", &Readings::traction_battery_current},
    });

}  // namespace

bool is_of_the_car(const Rules& rules, lola::InputId input) {
  const std::optional<Binding>& binding = rules.binding(input);
  return binding ? binding->signal->is_polled() : !rules.spec[input].is_clock();
}

TripLog::Watch::Watch(const Rules& rules)
    : blind(rules), position(rules), of_the_car(lola::Event(rules.spec).present().size()) {
  for (const lola::InputId input : rules.spec.input_ids()) {
    of_the_car[lola::Event::word(input)] |=
        is_of_the_car(rules, input) ? lola::Event::bit(input) : 0;
  }
  for (const auto& [signal, field] : gauge_fields) {
    if (const std::optional<lola::InputId> input = rules.gauge(signal)) {
      gauges.emplace_back(*input, field);
    }
  }
}

TripLog::TripLog(const Rules& rules, const Findings& findings, Sink& sink)
    : findings_(findings), sink_(sink), watch_(rules) {}

void TripLog::replace_rules(const Rules& rules) {
  if (open_) {
    for (const auto& [rule, time] : watch_.blind.until(open_->latest)) {
      open_->so_far.blind[rule] += time;
    }
  }
  watch_ = Watch(rules);
  watch_.blind.restart(open_ ? open_->latest : Time());
}

void TripLog::note(Time now, const lola::Event& event) {
  if (now >= deadline()) {
    end(deadline(), Trip::Ending::silence);
  }
  const bool has_moved = watch_.position.note(event);
  if (is_reading(event) || (goes_by_position_ && has_moved)) {
    add_reading(now, event);
  }
  if (open_) {
    watch_.blind.note(now, event);
  }
}

bool TripLog::is_reading(const lola::Event& event) const {
  const auto shares_none = [](std::uint64_t present, std::uint64_t wanted) {
    return (present & wanted) == 0;
  };
  return !std::ranges::equal(event.present(), watch_.of_the_car, shares_none);
}

void TripLog::add_reading(Time now, const lola::Event& event) {
  if (!open_) {
    open_ = OpenTrip{.so_far = {.began = now}, .raised_before = findings_.raised};
    watch_.blind.restart(now);
  }
  Readings readings;
  for (const auto& [input, field] : watch_.gauges) {
    readings.*field = event.has(input) ? to_double(*event.get(input)) : std::nullopt;
  }
  if (const std::optional<PositionReport> report = watch_.position.at(event.time)) {
    open_->so_far.start_position = open_->so_far.start_position.value_or(report->position);
    open_->so_far.end_position = report->position;
    readings.speed = goes_by_position_ ? report->gps_speed : readings.speed;
  }
  open_->totals.add(now, readings);
  open_->latest = now;
}

void TripLog::end(Time now, Trip::Ending ending) {
  if (std::optional<Trip> trip = open_trip()) {
    trip->ending = ending;
    sink_.publish({now, std::move(*trip)});
  }
  open_.reset();
}

std::optional<Trip> TripLog::open_trip() const {
  if (!open_ || (open_->totals.has_only_stood() && findings_.raised == open_->raised_before)) {
    return std::nullopt;
  }
  Trip trip = open_->so_far;
  trip.duration = open_->latest - trip.began;
  open_->totals.fill(trip);
  for (const auto& [rule, time] : watch_.blind.until(open_->latest)) {
    trip.blind[rule] += time;
  }
  for (const auto& [rule, count] : findings_.raised) {
    const auto before = open_->raised_before.find(rule);
    if (const auto gained = count - (before == open_->raised_before.end() ? 0 : before->second)) {
      trip.alerts[rule] = gained;
    }
  }
  return trip;
}

}  // namespace app::trips
