#include "app/sources/logs/drive_loader.hpp"

#include <utility>

#include <fmt/core.h>

#include "app/sources/logs/repeats.hpp"
#include "app/sources/logs/trace_reader.hpp"

namespace app {
namespace {

/// Rules that have an input for everything that the simulator can play.
Rules every_signal(const obd::Catalogue& catalogue, bool with_position) {
  Rules rules{.catalogue = catalogue};
  for (const obd::Signal& signal : rules.catalogue.all()) {
    // The run makes the host's signals itself.
    if (signal.is_polled() || signal.name == "hour" || signal.name == "weekday" ||
        (with_position && signal.comes_from(obd::PushedValue::receiver))) {
      add_exact_input(rules, signal, lola::Type::float64());
    }
  }
  add_unbound_input(rules, obd::sim::ignition_name, lola::Type::boolean());
  return rules;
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
  const Rules rules = every_signal(catalogue, with_position);
  TraceOptions as_written = options;
  as_written.supplies_host_signals = false;
  TraceReader reader(path, rules, as_written);
  lola::Event event(rules.spec);
  std::vector<traces::Series> all(rules.spec.inputs.size());
  obd::sim::Drive drive;
  std::size_t values = 0;
  for (std::size_t row = 0; reader.next(event); ++row) {
    event.for_each_input([&](lola::InputId input) {
      all[lola::index(input)].push_back({row, event.time, *to_double(*event.get(input))});
      ++values;
    });
    if (values > max_drive_values) {
      throw TextError(fmt::format("{}: a drive may have {} values, and this one has more; split it",
                                  path, max_drive_values));
    }
    drive.extend_to(event.time);
  }
  if (values == 0) {
    throw TextError(fmt::format("{}: there are no readings to drive the simulator with", path));
  }
  traces::drop_repeats(all, reader.value_columns());
  for (std::size_t input = 0; input < all.size(); ++input) {
    if (const auto& binding = rules.bindings[input];
        !binding || !binding->signal->is<obd::PushedValue>()) {
      note_late_start(rules.spec.inputs[input].name, all[input], options);
    }
    for (const traces::RecordedValue& recorded : std::exchange(all[input], {})) {
      drive.add(rules.spec.inputs[input].name, recorded.time, recorded.value);
    }
  }
  if (const auto start = reader.local_time(obd::sim::Time::zero());
      start && drive.find("hour") == nullptr) {
    drive.add("hour", {}, start->hour());
    if (start->weekday()) {
      drive.add("weekday", {}, *start->weekday());
    }
  }
  return drive;
}

host::Calendar calendar_of(const obd::sim::Drive& drive) {
  std::optional<host::LocalTime> start = host::local_time_now();
  if (const obd::sim::Track* hours = drive.find("hour")) {
    constexpr std::chrono::days first_monday{4};
    const obd::sim::Track* weekdays = drive.find("weekday");
    const auto [time, hour] = hours->points().front();
    const double day = weekdays != nullptr ? std::clamp(weekdays->held(time), 1.0, 7.0) - 1 : 0;
    const double seconds = (day * 24 + std::clamp(hour, 0.0, 24.0)) * 3600;
    start = {first_monday + base::from_seconds(seconds) - time, weekdays != nullptr};
  }
  return [start](base::Time time) {
    return start ? std::optional(*start + time) : std::nullopt;
  };
}

}  // namespace app
