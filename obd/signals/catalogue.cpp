#include "obd/signals/catalogue.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <map>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "obd/signals/common_names.hpp"
#include "obd/signals/definitions.hpp"
#include "obd/signals/equivalents.hpp"
#include "obd/signals/standard_table.hpp"

namespace obd {
namespace {

Signal signal_of(const table::Row& row) {
  Signal signal{.name = std::string(row.name),
                .description = std::string(row.description),
                .unit = Unit(row.format.unit),
                .kind = row.format.kind,
                .origin = DiagnosticRead{Pid{row.pid}},
                .field = row.format.field,
                .sentinel = row.format.sentinel,
                .range = row.format.range};
  signal.field.first_bit = row.first_bit;
  if (row.name == "mil" || row.name == "dtc_count") {
    signal.merge = row.name == "mil" ? Signal::Merge::any : Signal::Merge::sum;
  }
  if (row.support_mask != 0) {
    signal.support_bit = std::countl_zero(row.support_mask);
  }
  return signal;
}

Signal in_readiness_identifier(Signal signal) {
  signal.name.insert(0, "uds_");
  signal.description += " (SAE J1979-2)";
  signal.origin = DiagnosticRead{readiness_identifier};
  return signal;
}

/// Their fields only give their ranges.
std::vector<Signal> host_signals() {
  using enum HostValue::Kind;
  return {{.name = "hour",
           .description = "Local time of day in hours, by the host's clock or the log's",
           .origin = HostValue{hour},
           .field = {.bits = 16, .multiply = 24, .divide = 65'535}},
          {.name = "weekday",
           .description = "Local day of the week, from 1 for Monday to 7",
           .kind = Signal::Kind::code,
           .origin = HostValue{weekday},
           .field = {.bits = 1, .multiply = 6, .offset = 1}},
          {.name = "parked",
           .description = "The car is asleep, or the log pauses",
           .kind = Signal::Kind::flag,
           .origin = HostValue{parked},
           .field = {.bits = 1}},
          {.name = "trip_time",
           .description = "Time since the first reading of this trip",
           .unit = Unit("s"),
           .origin = HostValue{trip_time},
           .field = {.bits = 24}},
          {.name = "trip_distance",
           .description = "Distance of this trip, from the speed",
           .unit = Unit("km"),
           .origin = HostValue{trip_distance},
           .field = {.bits = 24, .divide = 1000}}};
}

std::vector<Signal> receiver_signals() {
  const auto make = [](const char* name, const char* description, const char* unit, Bounds bounds,
                       double steps_per_unit) {
    return Signal{.name = name,
                  .description = description,
                  .unit = Unit(unit),
                  .origin = PushedValue{std::string(PushedValue::receiver)},
                  .field = {.bits = 32, .is_signed = true, .divide = steps_per_unit},
                  .bounds = bounds};
  };
  return {make("latitude", "Position north of the equator", "°", {-90, 90}, 1e7),
          make("longitude", "Position east of Greenwich", "°", {-180, 180}, 1e7),
          make("altitude", "Height above sea level", "m", {-1000, 20'000}, 1000),
          make("gps_speed", "Speed over the ground, by the receiver", "km/h", {0, 2000}, 1000),
          make("heading", "Direction of travel, clockwise from true north", "°", {0, 360}, 1000)};
}

std::vector<Signal> code_signals() {
  const auto make = [](std::string_view name, const char* description) {
    return Signal{.name = std::string(name),
                  .description = description,
                  .kind = Signal::Kind::text,
                  .origin = PushedValue{std::string(PushedValue::code_lists)}};
  };
  return {
      make(stored_codes_name, R"(The stored trouble codes, as "P0171 P0300", or "none")"),
      make(pending_codes_name, "The codes of faults that are not yet confirmed, or \"none\""),
      make(new_codes_name, "The stored codes that the reading before did not have, or \"none\"")};
}

std::vector<Signal> standard_signals() {
  std::vector<Signal> signals;
  for (const table::Row& row : table::rows()) {
    signals.push_back(signal_of(row));
  }
  for (const table::Row& row : table::rows()) {
    if (Pid{row.pid} == status_pid && row.first_bit < table::byte(1)) {
      signals.push_back(in_readiness_identifier(signal_of(row)));
    }
  }
  signals.push_back({.name = std::string(adapter_voltage_name),
                     .description = "Battery voltage at the port, measured by an ELM327",
                     .unit = Unit("V"),
                     .origin = AdapterVoltage{},
                     .field = {.bits = 9, .divide = 10}});
  for (const auto& more : {host_signals(), receiver_signals(), code_signals(), common_signals()}) {
    signals.insert(signals.end(), more.begin(), more.end());
  }
  return signals;
}

const table::OddLength* find_odd_length(Pid pid) {
  for (const table::OddLength& odd : table::odd_lengths()) {
    if (pid.is_standard() && odd.first_pid <= pid.number && pid.number <= odd.last_pid) {
      return &odd;
    }
  }
  return nullptr;
}

/// By PID; zero where the length is not known.
std::array<std::size_t, 256> standard_lengths() {
  constexpr std::size_t pids_per_bitmap = 32;
  std::array<std::size_t, 256> lengths{};
  for (const table::Row& row : table::rows()) {
    const std::size_t bytes = (row.first_bit + row.format.field.bits + 7) / 8;
    const table::OddLength* odd = find_odd_length(Pid{row.pid});
    lengths.at(row.pid) = odd != nullptr ? odd->bytes : std::max(lengths.at(row.pid), bytes);
  }
  for (std::size_t bitmap = 0; bitmap < lengths.size(); bitmap += pids_per_bitmap) {
    lengths.at(bitmap) = pids_per_bitmap / 8;
  }
  return lengths;
}

void settle_year(Signal& signal, int year) {
  if (!signal.profile) {
    return;
  }
  for (std::vector<Signal>* others : {&signal.parts, &signal.equivalents}) {
    std::erase_if(*others, [&](const Signal& other) { return !other.applies_in(year); });
    for (Signal& other : *others) {
      settle_year(other, year);
    }
  }
  if (!signal.applies_in(year) && !signal.equivalents.empty()) {
    signal = Signal(signal.equivalents.front());
  } else if (!signal.applies_in(year) || (signal.is<Computed>() && signal.parts.empty())) {
    signal.origin = NoRead{fmt::format("its profile does not give it for model year {}", year)};
  }
  signal.profile->years.reset();
}

}  // namespace

struct Catalogue::Contents {
  std::vector<Signal> signals;
  std::map<std::string_view, const Signal*> by_name;
  /// Those whose name counts in any letter case.
  std::map<std::string, const Signal*> by_lower_name;
  std::map<Pid, std::vector<const Signal*>> by_pid;
};

Catalogue::Catalogue() {
  static const Catalogue standard(standard_signals());
  contents_ = standard.contents_;
}

Catalogue::Catalogue(std::vector<Signal> signals) {
  auto contents = std::make_shared<Contents>();
  contents->signals = std::move(signals);
  link_equivalents(contents->signals);
  link_common_names(contents->signals);
  for (const Signal& signal : contents->signals) {
    contents->by_name[signal.name] = &signal;
    if (signal.profile && signal.profile->any_case) {
      contents->by_lower_name.emplace(base::lower(signal.name), &signal);
    }
    if (const auto pid = signal.pid()) {
      contents->by_pid[*pid].push_back(&signal);
    }
  }
  contents_ = std::move(contents);
}

Catalogue Catalogue::with_definitions(std::string_view toml, std::string_view file_name) const {
  return Catalogue(apply_definitions(contents_->signals, toml, file_name));
}

Catalogue Catalogue::for_model_year(int year) const {
  std::vector<Signal> signals = contents_->signals;
  for (Signal& signal : signals) {
    settle_year(signal, year);
  }
  return Catalogue(std::move(signals));
}

std::span<const Signal> Catalogue::all() const {
  return contents_->signals;
}

std::vector<std::string> Catalogue::names() const {
  std::vector<std::string> names;
  names.reserve(all().size());
  for (const Signal& signal : all()) {
    names.push_back(signal.name);
  }
  return names;
}

const Signal* Catalogue::find(std::string_view name) const {
  const auto found = contents_->by_name.find(name);
  if (found != contents_->by_name.end()) {
    return found->second;
  }
  const auto in_any_case = contents_->by_lower_name.find(base::lower(name));
  return in_any_case == contents_->by_lower_name.end() ? nullptr : in_any_case->second;
}

std::span<const Signal* const> Catalogue::find(Pid pid) const {
  const auto found = contents_->by_pid.find(pid);
  if (found == contents_->by_pid.end()) {
    return {};
  }
  return found->second;
}

std::optional<std::size_t> data_length(Pid pid) {
  static const std::array<std::size_t, 256> lengths = standard_lengths();
  if (!pid.is_standard() || pid.number >= lengths.size() || lengths.at(pid.number) == 0) {
    return std::nullopt;
  }
  return lengths.at(pid.number);
}

bool length_depends_on_banks(Pid pid) {
  const table::OddLength* odd = find_odd_length(pid);
  return odd != nullptr && odd->cause == table::OddLength::Cause::banks;
}

}  // namespace obd
