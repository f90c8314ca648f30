#include "app/commands/cli/options/sim_options.hpp"

#include <algorithm>
#include <limits>

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "app/commands/cli/options/trace_options.hpp"
#include "app/commands/scan/report.hpp"
#include "app/options/arguments/parsers.hpp"
#include "app/sources/logs/drive_loader.hpp"
#include "core/base/nearest.hpp"
#include "core/base/period.hpp"
#include "obd/sim/report/reported_car.hpp"

namespace app::cli {
namespace {

using namespace std::chrono_literals;
using obd::sim::FaultInfo;
using obd::sim::Period;
using obd::sim::Time;

/// Twice what an ECU may take after a "response pending".
constexpr Time max_latency = 10s;
constexpr double least_pace = 0.01;
/// A day in under a second. Beyond that, virtual time is the tool.
constexpr double most_pace = 100'000;

template <typename Table>
std::string suggestion(std::string_view name, const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& entry : table) {
    names.emplace_back(entry.name);
  }
  return base::did_you_mean(name, names, "`obdmon sim --help` lists them");
}

const obd::sim::Trait* parse_trait(const std::string& name) {
  if (const obd::sim::Trait* trait = obd::sim::find_trait(name)) {
    return trait;
  }
  throw std::invalid_argument(
      fmt::format("unknown car `{}`; {}", name, suggestion(name, obd::sim::trait_table())));
}

obd::sim::Profile read_profile(const Arguments& arguments) {
  obd::sim::Profile profile;
  for (const obd::sim::Trait* trait : arguments.list(car_option)) {
    trait->apply(profile);
  }
  if (profile.j1979_2 && !obd::is_can(profile.protocol)) {
    arguments.refuse(car_option, "a j1979-2 car speaks CAN");
  }
  return profile;
}

/// Reads "START" or "START+LENGTH".
std::optional<Period> parse_period(std::string_view text, Period usual) {
  const std::size_t plus = text.find('+');
  const std::optional<Time> start = base::parse_duration(text.substr(0, plus));
  std::optional<Time> length = usual.until == Time::max() ? Time::max() : usual.until - usual.from;
  if (plus != std::string_view::npos) {
    length = base::parse_duration(text.substr(plus + 1));
  }
  if (!start || !length || *length == 0s) {
    return std::nullopt;
  }
  return Period{.from = *start, .until = *start + std::min(*length, Time::max() - *start)};
}

using TimedFault = std::pair<obd::sim::Fault, Period>;

TimedFault parse_fault(std::string_view word) {
  const std::size_t at = word.find('@');
  const std::string_view name = word.substr(0, at);
  const FaultInfo* info = obd::sim::find_fault(name);
  if (info == nullptr) {
    throw std::invalid_argument(
        fmt::format("unknown fault `{}`; {}", name, suggestion(name, obd::sim::fault_table())));
  }
  if (at == std::string_view::npos) {
    return {info->fault, info->usual};
  }
  if (info->permanent) {
    throw std::invalid_argument(fmt::format("`{}` lasts the whole run, and takes no time", name));
  }
  const std::optional<Period> period = parse_period(word.substr(at + 1), info->usual);
  if (!period) {
    throw std::invalid_argument(
        fmt::format("write the time in `{}` as in {}@30s or {}@30s+5s", word, name, name));
  }
  return {info->fault, *period};
}

std::string describe(Period period) {
  if (period.until != Time::max()) {
    return fmt::format(" (@{}s+{}s)", base::to_seconds(period.from),
                       base::to_seconds(period.until - period.from));
  }
  return period.from == 0s ? "" : fmt::format(" (@{}s)", base::to_seconds(period.from));
}

const Repeated<TimedFault> fault_option{"--fault", "A fault to simulate; may be repeated",
                                        "NAME[@START[+LENGTH]]", parse_fault};
const Single<Time> latency_option{
    "--latency", "The simulated ECU's time to answer (default 20ms)", "TIME",
    time_within(0s, max_latency, "the limit is 10s; write milliseconds as in 20ms")};
const Flag loop_option{"--loop", "Start the drive again whenever it ends"};

}  // namespace

const Repeated<const obd::sim::Trait*> car_option{
    "--car", "The simulated car, as in kwp-fast,start-stop", "PROFILE", parse_trait};
const Single<std::uint64_t> seed_option{
    "--seed", "For the faults that strike at random (default 1)", "N",
    whole_number_within(0, std::numeric_limits<std::uint64_t>::max())};
const Single<std::optional<double>> pace_option{
    "--pace", "Speed of the drive: 1, 10, or max for virtual time", "PACE",
    word_or("max", number_within(least_pace, most_pace))};

Options car_options() {
  return {car_option, fault_option, latency_option, seed_option};
}

Options sim_options() {
  return join({car_options(), {pace_option, loop_option}, trace_options()});
}

std::string sim_notes() {
  std::string notes = "Cars (combine them with commas):";
  for (const obd::sim::Trait& trait : obd::sim::trait_table()) {
    notes += fmt::format("\n  {:<12}{}", trait.name, trait.description);
  }
  notes += "\n\nFaults (for the whole drive unless a time is shown or given):";
  for (const FaultInfo& info : obd::sim::fault_table()) {
    notes += fmt::format("\n  {:<18}{:<5}{}{}", info.name, info.report, info.description,
                         describe(info.usual));
  }
  return notes;
}

obd::sim::Setup read_sim_setup(const Arguments& arguments, const std::string& drive_path,
                               const obd::Catalogue& catalogue, bool with_position) {
  obd::sim::Setup setup{.loop = arguments[loop_option],
                        .catalogue = catalogue,
                        .car = read_profile(arguments),
                        .pace = arguments[pace_option].value_or(1)};
  setup.seed = arguments[seed_option].value_or(setup.seed);
  setup.latency = arguments[latency_option].value_or(setup.latency);
  for (const auto& [fault, period] : arguments.list(fault_option)) {
    setup.faults.add(fault, period);
  }
  if (setup.car.powertrain == obd::sim::Powertrain::electric &&
      std::ranges::none_of(catalogue.all(), &obd::Signal::is_makers_own)) {
    spdlog::warn("the electric car answers only for a profile, and --signals gives none");
  }
  if (std::optional<obd::Transcript> report = scan::read_report(drive_path)) {
    setup.car.protocol = obd::sim::protocol_of(*report);
    setup.report = std::make_shared<const obd::Transcript>(std::move(*report));
    setup.loop = true;
  } else if (!drive_path.empty()) {
    setup.drive = std::make_shared<const obd::sim::Drive>(
        load_drive(drive_path, catalogue, read_trace_options(arguments), with_position));
  }
  return setup;
}

}  // namespace app::cli
