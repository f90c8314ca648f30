#include "app/cli/options/sim_options.hpp"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "app/arguments/values.hpp"
#include "app/cli/options/trace_options.hpp"
#include "app/traces/drive_loader.hpp"
#include "core/base/nearest.hpp"
#include "core/base/period.hpp"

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

obd::sim::Profile read_profile(const Arguments& arguments) {
  obd::sim::Profile profile;
  for (const std::string& name : read_list(arguments, "--car")) {
    const obd::sim::Trait* trait = obd::sim::find_trait(name);
    if (trait == nullptr) {
      arguments.refuse("--car", fmt::format("unknown car `{}`; {}", name,
                                            suggestion(name, obd::sim::trait_table())));
    }
    trait->apply(profile);
  }
  if (profile.j1979_2 && !obd::is_can(profile.protocol)) {
    arguments.refuse("--car", "a j1979-2 car speaks CAN");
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

void add_fault(obd::sim::Faults& faults, std::string_view word, const Arguments& arguments) {
  const std::size_t at = word.find('@');
  const std::string_view name = word.substr(0, at);
  const FaultInfo* info = obd::sim::find_fault(name);
  if (info == nullptr) {
    arguments.refuse("--fault", fmt::format("unknown fault `{}`; {}", name,
                                            suggestion(name, obd::sim::fault_table())));
  }
  if (at == std::string_view::npos) {
    faults.add(info->fault);
    return;
  }
  if (info->permanent) {
    arguments.refuse("--fault", fmt::format("`{}` lasts the whole run, and takes no time", name));
  }
  const std::optional<Period> period = parse_period(word.substr(at + 1), info->usual);
  if (!period) {
    arguments.refuse("--fault", fmt::format("write the time in `{}` as in {}@30s or {}@30s+5s",
                                            word, name, name));
  }
  faults.add(info->fault, *period);
}

std::optional<double> read_pace(const Arguments& arguments) {
  if (arguments.text("--pace") == "max") {
    return std::nullopt;
  }
  return read_number(arguments, "--pace", least_pace, most_pace).value_or(1);
}

std::string describe(Period period) {
  if (period.until != Time::max()) {
    return fmt::format(" (@{}s+{}s)", base::to_seconds(period.from),
                       base::to_seconds(period.until - period.from));
  }
  return period.from == 0s ? "" : fmt::format(" (@{}s)", base::to_seconds(period.from));
}

}  // namespace

std::vector<Option> sim_options() {
  return join({
      {
          {"--car", "The simulated car, as in kwp-fast,start-stop", Arity::many, "PROFILE"},
          {"--fault", "A fault to simulate; may be repeated", Arity::many, "NAME[@START[+LENGTH]]"},
          {"--latency", "The simulated ECU's time to answer (default 20ms)", Arity::one, "TIME"},
          {"--seed", "For the faults that strike at random (default 1)", Arity::one, "N"},
          {"--pace", "Speed of the drive: 1, 10, or max for virtual time", Arity::one, "PACE"},
          {"--loop", "Start the drive again whenever it ends", Arity::flag},
      },
      trace_options(),
  });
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
                               const obd::Catalogue& catalogue) {
  obd::sim::Setup setup{.loop = arguments.flag("--loop"),
                        .catalogue = catalogue,
                        .car = read_profile(arguments),
                        .pace = read_pace(arguments)};
  setup.seed = read_whole_number(arguments, "--seed", 0, std::numeric_limits<std::uint64_t>::max())
                   .value_or(setup.seed);
  setup.latency = read_duration(arguments, "--latency").value_or(setup.latency);
  if (setup.latency > max_latency) {
    arguments.refuse("--latency", "the limit is 10s; write milliseconds as in 20ms");
  }
  for (const std::string& word : read_list(arguments, "--fault")) {
    add_fault(setup.faults, word, arguments);
  }
  if (!drive_path.empty()) {
    setup.drive = std::make_shared<const obd::sim::Drive>(
        load_drive(drive_path, catalogue, read_trace_options(arguments)));
  }
  return setup;
}

}  // namespace app::cli
