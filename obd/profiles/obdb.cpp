#include "obd/profiles/obdb.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <re2/re2.h>

#include "obd/profiles/obdb_fields.hpp"
#include "obd/signals/common_names.hpp"

namespace obd::profiles {
namespace {

using Json = nlohmann::json;

class SignalSet {
 public:
  SignalSet(std::size_t file, Rows& rows) : file_(file), rows_(rows) {}

  void read(const Json& set) {
    wants_session_ = set.contains("diagnosticLevel");
    for_each_in(set, "commands", &SignalSet::add_command);
    reconcile_reads();
    for_each_in(set, "signalGroups", &SignalSet::add_group);
    for_each_in(set, "synthetics", &SignalSet::add_ratio);
    std::ranges::move(plain_, std::back_inserter(rows_.signals));
    std::ranges::move(computed_, std::back_inserter(rows_.signals));
  }

 private:
  void for_each_in(const Json& set, std::string_view key,
                   void (SignalSet::*add)(const Json&, Place)) {
    const auto list = set.find(key);
    if (list == set.end()) {
      return;
    }
    for (const Json& entry : *list) {
      const Place place{file_, line_of(entry, 1)};
      rows_.attempt(place, [&] { (this->*add)(entry, place); });
    }
  }

  void add_command(const Json& command, Place place) {
    Signal shared = read_command(command);
    shared.profile->wants_session = shared.profile->wants_session || wants_session_;
    for (const Json& entry : command["signals"]) {
      place.line = line_of(entry, place.line);
      rows_.attempt(place, [&] {
        Signal signal = read_names(entry, shared);
        read_format(entry.value("fmt", Json()), signal);
        plain_.push_back({place, std::move(signal)});
      });
    }
  }

  /// One way of flow control for each ECU spares an adapter the changes.
  void reconcile_reads() {
    std::map<CanId, bool> flow_control;
    std::map<DiagnosticRead, std::optional<ModelYears>> first_years;
    std::map<DiagnosticRead, bool> contested;
    for (const auto& [place, signal] : plain_) {
      if (const auto& ecu = signal.read()->ecu) {
        flow_control[ecu->request] |= ecu->explicit_flow_control;
      }
    }
    for (auto& [place, signal] : plain_) {
      auto& read = std::get<DiagnosticRead>(signal.origin);
      if (read.ecu) {
        read.ecu->explicit_flow_control = flow_control[read.ecu->request];
      }
      if (const auto& years = signal.profile->years) {
        contested[read] |= first_years.emplace(read, years).first->second != years;
      }
    }
    for (auto& [place, signal] : plain_) {
      if (auto& years = signal.profile->years) {
        years->contested = contested[*signal.read()];
      }
    }
  }

  std::vector<Signal> members_of(const Json& group, Place group_place) {
    const RE2 pattern(text_in(group, "matchingRegex"), RE2::Quiet);
    const bool are_cells = text_in(group, "suggestedMetricGroup") == "batteryModulesVoltage";
    std::vector<Signal> members;
    std::vector<std::string> misfits;
    for (auto& [place, signal] : plain_) {
      if (!RE2::FullMatch(signal.name, pattern)) {
        continue;
      }
      if (!members.empty() && signal.unit != members.front().unit) {
        misfits.push_back(signal.name);
        continue;
      }
      members.push_back(signal);
      if (are_cells && signal.profile->claim.empty()) {
        signal.profile->claim = cell_voltage_claim;
      }
    }
    if (!misfits.empty()) {
      rows_.remarks.push_back(
          {group_place, fmt::format("the group leaves out {} of its signals, such as `{}`, whose "
                                    "unit is not that of `{}`",
                                    misfits.size(), misfits.front(), members.front().name)});
    }
    if (members.empty()) {
      throw RowFault("`matchingRegex` matches no signal");
    }
    return members;
  }

  void add_group(const Json& group, Place place) {
    using Kind = Computed::Kind;
    constexpr std::array extremes{std::pair("min", Kind::least), std::pair("max", Kind::most),
                                  std::pair("spread", Kind::spread)};
    if (++groups_ > max_signal_groups) {
      throw RowFault(fmt::format("a file may have {} groups", max_signal_groups));
    }
    const Signal names = read_names(group, {.profile = ProfileEntry{}});
    const std::vector<Signal> members = members_of(group, place);
    for (const auto& [suffix, kind] : extremes) {
      Signal extreme = extreme_of(fmt::format("{}_{}", names.name, suffix), kind, members);
      extreme.description =
          fmt::format("{} of {} signals: {}", suffix, members.size(), names.description);
      computed_.push_back({place, std::move(extreme)});
    }
  }

  const Signal& operand(const Json& formula, std::string_view key) const {
    const auto found = std::ranges::find(plain_, text_in(formula, key),
                                         [](const Rows::Defined& row) { return row.signal.name; });
    if (found == plain_.end()) {
      throw RowFault(fmt::format("`{}` of its formula names no signal", key));
    }
    return found->signal;
  }

  void add_ratio(const Json& synthetic, Place place) {
    const Json formula = synthetic.is_object() ? synthetic.value("formula", Json()) : Json();
    if (text_in(formula, "op") != "ratio") {
      throw RowFault("`ratio` is the only formula that is known");
    }
    Signal ratio =
        extreme_of("", Computed::Kind::formula, {operand(formula, "a"), operand(formula, "b")});
    ratio.unit = {};
    ratio.formula.steps = {{Formula::Operation::operand, 0},
                           {Formula::Operation::operand, 1},
                           {Formula::Operation::divide}};
    ratio.bounds = read_bounds(synthetic, 0);
    computed_.push_back({place, read_names(synthetic, std::move(ratio))});
  }

  std::size_t file_;
  Rows& rows_;
  bool wants_session_ = false;
  std::size_t groups_ = 0;
  std::vector<Rows::Defined> plain_;
  std::vector<Rows::Defined> computed_;
};

}  // namespace

void read_obdb(std::string_view text, std::size_t file, Rows& rows) {
  try {
    const Json set = parse_located(text);
    if (!set.is_object() || !set.value("commands", Json()).is_array()) {
      throw JsonFault(1, "this JSON has no list of `commands`, as an OBDb signal set has");
    }
    if (set["commands"].empty()) {
      throw JsonFault(1,
                      "OBDb has no commands for this model yet, though it may have for its make");
    }
    SignalSet(file, rows).read(set);
  } catch (const JsonFault& fault) {
    rows.remarks.push_back({{file, fault.line}, fault.what()});
  }
}

}  // namespace obd::profiles
