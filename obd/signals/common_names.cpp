#include "obd/signals/common_names.hpp"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>

#include "core/base/text.hpp"

namespace obd {
namespace {

struct Quantity {
  std::string_view name;
  std::string_view unit;
  /// Profiles mislabel signals, and ECUs give 0 for a sensor that is absent.
  Bounds plausible;
  std::string_view description;
  /// The standard signal that stands in where the profile has nothing.
  std::string_view standard;
};

constexpr Bounds on_or_off{0, 1};
constexpr Bounds cell_volts{0.5, 5};
constexpr Bounds battery_degrees{-39, 150};

constexpr auto common_quantities = std::to_array<Quantity>({
    {"state_of_charge", "%", {0, 100}, "Charge of the traction battery", "hybrid_battery_charge"},
    {"state_of_health", "%", {1, 150}, "Capacity of the traction battery, against a new one"},
    {"is_charging", "", on_or_off, "The traction battery is being charged"},
    {"plugged_in", "", on_or_off, "A charging cable is plugged in"},
    {"electric_range", "km", {0, 2000}, "Range left on the traction battery"},
    {"traction_battery_voltage",
     "V",
     {20, 1200},
     "Voltage of the traction battery",
     "hybrid_battery_voltage"},
    {"traction_battery_current",
     "A",
     {-3000, 3000},
     "Current of the traction battery, with the maker's sign",
     "hybrid_battery_current"},
    {"starter_battery_voltage", "V", {6.5, 32}, "Voltage of the 12 V battery", "module_voltage"},
    {"cell_voltage_min", "V", cell_volts, "Lowest cell voltage of the traction battery"},
    {"cell_voltage_max", "V", cell_volts, "Highest cell voltage of the traction battery"},
    {"cell_voltage_spread", "V", {0, 5}, "Highest cell voltage less the lowest"},
    {"battery_temp_min", "°C", battery_degrees, "Lowest temperature in the traction battery"},
    {"battery_temp_max", "°C", battery_degrees, "Highest temperature in the traction battery"},
});

/// OBDb's metrics that a standard signal has under another name.
struct Synonym {
  std::string_view metric;
  std::string_view standard;
};

constexpr auto standard_synonyms = std::to_array<Synonym>({
    {"fuel_tank_level", "fuel_level"},
    {"engine_coolant_temperature", "coolant_temp"},
    {"engine_oil_temperature", "oil_temp"},
    {"engine_speed", "rpm"},
    {"throttle_position", "throttle"},
    {"mass_air_flow", "maf"},
    {"short_term_fuel_trim", "short_fuel_trim_1"},
    {"long_term_fuel_trim", "long_fuel_trim_1"},
    {"distance_since_dtcs_cleared", "distance_since_clear"},
    {"starter_battery_voltage", "module_voltage"},
});

Signal common_signal(std::string name, Unit unit, Bounds plausible, std::string description) {
  return {.name = std::move(name),
          .description = std::move(description),
          .unit = std::move(unit),
          .kind = plausible == on_or_off ? Signal::Kind::flag : Signal::Kind::quantity,
          .origin = NoRead{"no file of --signals has a signal for it"},
          .bounds = plausible};
}

/// States such as NOT_CHARGING, UNPLUGGED and OFF.
bool denies(std::string_view label) {
  const std::string text = base::lower(label);
  return std::ranges::any_of(base::split(text, "_ -"), [](std::string_view word) {
    return base::is_among(
        word, "no|not|none|off|false|0|unplugged|disconnected|idle|inactive|standby|discharging");
  });
}

/// Nothing if it measures something else.
std::optional<Signal> adapted(Signal signal, const Signal& target) {
  const bool is_flag = target.kind == Signal::Kind::flag;
  const auto to_target = is_flag ? Conversion{} : conversion(signal.unit, target.unit);
  if (!to_target) {
    return std::nullopt;
  }
  if (is_flag) {
    for (Choice& choice : signal.choices) {
      choice.value = denies(choice.label) ? 0 : 1;
    }
  }
  if (signal.profile->bounds_are_a_gauge) {
    signal.bounds = {};
  }
  signal.equivalents.clear();
  signal.unit = target.unit;
  signal.conversion = *to_target;
  if (target.is<NoRead>()) {
    signal.plausible = target.bounds;
  } else if (target.name == "odometer") {
    // A car that counts in miles gives 0 in the field for kilometres.
    signal.plausible.least = 1;
  }
  return signal;
}

/// The lower goes first. What the driver sees is what a rule most likely means.
auto rank_of(const Signal* signal) {
  const ProfileEntry& entry = *signal->profile;
  const bool is_displayed = base::contains(base::lower(signal->name), "disp");
  return std::tuple(entry.experimental, entry.wants_session, entry.claim_is_guess, !is_displayed);
}

class Linker {
 public:
  explicit Linker(std::span<const Signal> signals) {
    for (const Signal& signal : signals) {
      if (signal.profile && !signal.profile->claim.empty() && !signal.is<NoRead>()) {
        claimants_[signal.profile->claim].push_back(&signal);
      } else if (signal.standard_pid() && !signal.profile) {
        standard_[signal.name] = &signal;
      }
    }
    for (auto& [name, claimants] : claimants_) {
      std::ranges::stable_sort(claimants, {}, rank_of);
    }
  }

  std::vector<Signal> equivalents_of(const Signal& target) const {
    if (target.is<NoRead>()) {
      return joined(from_profiles(target), from_standard(target));
    }
    std::vector<Signal> ways = target.equivalents;
    std::erase_if(ways, [](const Signal& way) { return way.profile.has_value(); });
    ways = joined(std::move(ways), claiming(target.name, target));
    const auto* const synonym =
        std::ranges::find(standard_synonyms, target.name, &Synonym::standard);
    return synonym == standard_synonyms.end()
               ? ways
               : joined(std::move(ways), claiming(synonym->metric, target));
  }

 private:
  static std::vector<Signal> joined(std::vector<Signal> first, std::vector<Signal> second) {
    std::ranges::move(second, std::back_inserter(first));
    return first;
  }

  std::vector<Signal> claiming(std::string_view name, const Signal& target) const {
    std::vector<Signal> ways;
    const auto found = claimants_.find(name);
    for (const Signal* claimant : found == claimants_.end() ? Claimants{} : found->second) {
      if (auto way = adapted(*claimant, target)) {
        ways.push_back(std::move(*way));
      }
    }
    return ways;
  }

  /// The cells themselves are surer than a signal that is only called their extreme. Of
  /// temperatures, the battery's own extremes cover more sensors than a profile lists.
  std::vector<Signal> from_profiles(const Signal& target) const {
    using Kind = Computed::Kind;
    const std::string& name = target.name;
    const Kind kind = name.ends_with("_min") ? Kind::least : Kind::most;
    if (name == "cell_voltage_spread") {
      return joined(from_array(cell_voltage_claim, Kind::spread, cell_volts, target),
                    spread_of_extremes(target));
    }
    if (name == "cell_voltage_min" || name == "cell_voltage_max") {
      return joined(from_array(cell_voltage_claim, kind, cell_volts, target),
                    claiming(name, target));
    }
    if (name == "battery_temp_min" || name == "battery_temp_max") {
      return joined(claiming(name, target),
                    from_array(module_temperature_claim, kind, battery_degrees, target));
    }
    return claiming(name, target);
  }

  std::vector<Signal> from_array(std::string_view claim, Computed::Kind kind, Bounds plausible,
                                 const Signal& target) const {
    std::vector<Signal> members = claiming(claim, common_signal("", target.unit, plausible, ""));
    std::erase_if(members, [](const Signal& member) { return !member.is<DiagnosticRead>(); });
    if (members.empty() || (members.size() == 1 && kind == Computed::Kind::spread)) {
      return {};
    }
    std::string name = members.front().name;
    if (members.size() > 1) {
      name += ".." + members.back().name;
    }
    return {extreme_of(std::move(name), kind, std::move(members))};
  }

  std::vector<Signal> spread_of_extremes(const Signal& target) const {
    using Operation = Formula::Operation;
    const Signal cell = common_signal("", target.unit, cell_volts, "");
    const std::vector<Signal> highest = claiming("cell_voltage_max", cell);
    const std::vector<Signal> lowest = claiming("cell_voltage_min", cell);
    if (highest.empty() || lowest.empty() || !highest[0].is<DiagnosticRead>() ||
        !lowest[0].is<DiagnosticRead>()) {
      return {};
    }
    Signal spread = extreme_of(highest[0].name + '-' + lowest[0].name, Computed::Kind::formula,
                               {highest[0], lowest[0]});
    spread.formula.steps = {{Operation::operand, 0},
                            {Operation::operand, 1},
                            {Operation::subtract},
                            {Operation::absolute}};
    return {spread};
  }

  std::vector<Signal> from_standard(const Signal& target) const {
    const auto* const common = std::ranges::find(common_quantities, target.name, &Quantity::name);
    const auto* const synonym = std::ranges::find(standard_synonyms, target.name, &Synonym::metric);
    std::string_view name = common == common_quantities.end() ? "" : common->standard;
    name = synonym == standard_synonyms.end() ? name : synonym->standard;
    const auto found = standard_.find(name);
    if (found == standard_.end() || found->second->unit != target.unit) {
      return {};
    }
    Signal way = *found->second;
    way.equivalents.clear();
    return {way};
  }

  using Claimants = std::vector<const Signal*>;
  std::map<std::string_view, Claimants> claimants_;
  std::map<std::string_view, const Signal*> standard_;
};

/// For a metric that is newer than the table above.
void add_claimed_names(std::vector<Signal>& signals) {
  std::map<std::string, std::size_t> by_name;
  for (std::size_t position = 0; position < signals.size(); ++position) {
    by_name[signals[position].name] = position;
  }
  for (std::size_t position = 0; position < signals.size(); ++position) {
    const std::string claim = signals[position].profile.value_or(ProfileEntry{}).claim;
    if (claim.empty() || claim == cell_voltage_claim || claim == module_temperature_claim ||
        !by_name.emplace(claim, signals.size()).second) {
      continue;
    }
    const auto* const synonym = std::ranges::find(standard_synonyms, claim, &Synonym::metric);
    const bool is_standard =
        synonym != standard_synonyms.end() && by_name.contains(std::string(synonym->standard));
    const Signal& model = signals[is_standard ? by_name[std::string(synonym->standard)] : position];
    signals.push_back(common_signal(claim, model.unit,
                                    model.kind == Signal::Kind::flag ? on_or_off : Bounds{},
                                    model.description));
  }
}

}  // namespace

std::vector<Signal> common_signals() {
  std::vector<Signal> signals;
  signals.reserve(common_quantities.size());
  for (const auto& [name, unit, plausible, description, standard] : common_quantities) {
    signals.push_back(
        common_signal(std::string(name), Unit(unit), plausible, std::string(description)));
  }
  for (const char* axle : {"front", "rear"}) {
    for (const char* side : {"left", "right"}) {
      signals.push_back(common_signal(fmt::format("{}_{}_tire_pressure", axle, side), Unit("kPa"),
                                      {1, 1100},
                                      fmt::format("Pressure of the {} {} tyre", axle, side)));
      signals.push_back(common_signal(fmt::format("{}_{}_tire_temperature", axle, side), Unit("°C"),
                                      {-39, 150},
                                      fmt::format("Temperature of the {} {} tyre", axle, side)));
    }
  }
  return signals;
}

Signal extreme_of(std::string name, Computed::Kind kind, std::vector<Signal> members) {
  const ProfileEntry first = members.front().profile.value_or(ProfileEntry{});
  Signal extreme{
      .name = std::move(name),
      .unit = members.front().unit,
      .origin = Computed{kind},
      .profile = ProfileEntry{
          .period = first.period, .wants_session = first.wants_session, .any_case = true}};
  for (Signal& member : members) {
    member.description.clear();
  }
  extreme.parts = std::move(members);
  return extreme;
}

void link_common_names(std::vector<Signal>& signals) {
  add_claimed_names(signals);
  const Linker linker(signals);
  for (Signal& signal : signals) {
    if (!signal.profile && (signal.is<NoRead>() || signal.standard_pid())) {
      signal.equivalents = linker.equivalents_of(signal);
    }
  }
}

}  // namespace obd
