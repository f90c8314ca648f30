#include "app/sources/logs/drive_loader.hpp"

#include <utility>

#include <fmt/core.h>

#include "app/sources/logs/repeats.hpp"
#include "app/sources/logs/trace_reader.hpp"

namespace app {
namespace {

/// Everything that the simulator can play. The last is the ignition, which a recording's presence
/// gives.
WantedSignals every_signal(const obd::Catalogue& catalogue, bool with_position) {
  WantedSignals wanted{catalogue};
  for (const obd::Signal& signal : catalogue.all()) {
    // The run makes the host's signals itself.
    if (signal.is_polled() || signal.name == "hour" || signal.name == "weekday" ||
        (with_position && signal.comes_from(obd::PushedValue::receiver))) {
      wanted.add({.name = signal.name,
                  .signal = &signal,
                  .type = lola::Type::float64(),
                  .assumed_unit = signal.unit,
                  .is_exact = true});
    }
  }
  wanted.add({.name = std::string(obd::sim::ignition_name), .type = lola::Type::boolean()});
  return wanted;
}

void note_late_start(const std::string& signal, const traces::Series& series,
                     const TraceOptions& options) {
  // Longer than a logger takes to ask for every signal once.
  constexpr std::chrono::seconds first_round{20};
  if (!series.empty() && series.front().time > first_round) {
    options.note(fmt::format(
        "{} starts {} s into the drive; until then the simulated car gives its first value", signal,
        series.front().time / std::chrono::seconds(1)));
  }
}

}  // namespace

obd::sim::Drive load_drive(const std::string& path, const obd::Catalogue& catalogue,
                           const TraceOptions& options, bool with_position) {
  const WantedSignals wanted = every_signal(catalogue, with_position);
  TraceReader reader(path, wanted, options);
  const Dating dating = reader.next()->news->dating.value_or(Dating());
  std::vector<traces::Series> all(wanted.size());
  obd::sim::Drive drive;
  std::size_t values = 0;
  std::size_t row = 0;
  while (const Samples* samples = reader.next()) {
    samples->for_each_input([&](SignalId id) {
      all[lola::index(id)].push_back({row, samples->time, *samples->number(id)});
      ++values;
    });
    const std::optional<Presence> presence = samples->news ? samples->news->presence : std::nullopt;
    if (presence && presence != Presence::unknown) {
      all.back().push_back({row, samples->time, presence == Presence::awake ? 1.0 : 0.0});
    }
    if (values > max_drive_values) {
      throw TextError(fmt::format("{}: a drive may have {} values, and this one has more; split it",
                                  path, max_drive_values));
    }
    drive.extend_to(samples->time);
    ++row;
  }
  if (values == 0) {
    throw TextError(fmt::format("{}: there are no readings to drive the simulator with", path));
  }
  traces::drop_repeats(all, reader.value_columns());
  for (const SignalId id : wanted.ids()) {
    if (wanted[id].signal == nullptr || !wanted[id].signal->is<obd::PushedValue>()) {
      note_late_start(wanted[id].name, all[lola::index(id)], options);
    }
    for (const traces::RecordedValue& recorded : std::exchange(all[lola::index(id)], {})) {
      drive.add(wanted[id].name, recorded.time, recorded.value);
    }
  }
  if (const auto start = dating.local_time(Time::zero()); start && drive.find("hour") == nullptr) {
    drive.add("hour", {}, start->hour());
    if (start->weekday()) {
      drive.add("weekday", {}, *start->weekday());
    }
  }
  return drive;
}

Dating dating_of(const obd::sim::Drive& drive, const Dating& now) {
  using std::chrono::days;
  const obd::sim::Track* hours = drive.find("hour");
  if (hours == nullptr) {
    return now;
  }
  const auto [time, hour] = hours->points().front();
  const LocalTime today = now.local_start.value_or(LocalTime{.is_dated = true});
  Time midnight = std::chrono::floor<days>(today.shown);
  if (const obd::sim::Track* weekdays = drive.find("weekday")) {
    const auto weekday = static_cast<int>(std::clamp(weekdays->held(time), 1.0, 7.0));
    midnight -= days((*today.weekday() + 7 - weekday) % 7);
  }
  const Time shown = midnight + base::from_seconds(std::clamp(hour, 0.0, 24.0) * 3600) - time;
  const Time zone = now.start ? today.shown - now.start->time_since_epoch() : Time::zero();
  return Dating::in_zone(Instant(shown - zone), zone);
}

}  // namespace app
