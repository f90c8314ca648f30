#pragma once

#include <map>
#include <set>
#include <span>
#include <stdexcept>

#include "app/rules/binding.hpp"
#include "app/rules/rule.hpp"
#include "core/lola/analysis/compile.hpp"

namespace app {

/// Faults in a spec. what() shows them all, each with its place, source line and hint.
class SpecError : public std::runtime_error {
 public:
  SpecError(const lola::Diagnostics& faults, std::span<const lola::Source> sources);
};

/// A checked spec, and what it means for a car.
struct Rules {
  lola::Spec spec;
  /// Owns the signals that the bindings point to.
  obd::Catalogue catalogue;
  /// By input. Empty where the input is not a car's signal.
  std::vector<std::optional<Binding>> bindings;
  /// By trigger.
  std::vector<Rule> triggers;
  /// If the rules read `trip_distance`: the input that it is worked out from, in km/h.
  std::optional<lola::InputId> trip_speed;
  /// By signal: the inputs, in the signal's unit, that give the position and measure trips.
  std::map<std::string, lola::InputId, std::less<>> gauges;
  /// The inputs that were added for that, and that no record or message mentions.
  std::set<lola::InputId> hidden;
  /// Those that it was compiled with.
  std::vector<lola::Area> areas;

  std::optional<lola::InputId> gauge(std::string_view signal) const {
    const auto found = gauges.find(signal);
    return found == gauges.end() ? std::nullopt : std::optional(found->second);
  }
  /// Whether alerts say where they happened: the rules read the position, or it was asked for.
  bool has_position() const { return gauges.contains("latitude"); }

  const std::optional<Binding>& binding(lola::InputId input) const {
    return bindings[lola::index(input)];
  }
};

/// Throws SpecError.
Rules make_rules(std::span<const lola::Source> sources, const obd::Catalogue& catalogue = {},
                 lola::CompileOptions options = {});

/// Whether any input comes from a receiver.
bool reads_receiver(const Rules& rules);

/// Adds inputs for all that a receiver gives.
void watch_position(Rules& rules);

/// Adds the inputs that a trip record is worked out from.
void watch_trips(Rules& rules);

/// Adds an input for `parked`, which only a trace's own column feeds.
void watch_parking(Rules& rules);

/// For rules that only read a trace: an input under the signal's name and in its unit, for which no
/// equivalent stands in, and one that is no signal.
void add_exact_input(Rules& rules, const obd::Signal& signal, lola::Type type);
void add_unbound_input(Rules& rules, std::string_view name, lola::Type type);

/// Throws SpecError unless a car can feed every input.
void require_signals(const Rules& rules);

/// The names of the rules that cannot be judged without the input.
std::vector<std::string> rules_blinded_by(const Rules& rules, lola::InputId input);

}  // namespace app
