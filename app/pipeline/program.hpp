#pragma once

#include <array>
#include <optional>
#include <vector>

#include "app/rules/rules.hpp"
#include "app/samples/wanted_signals.hpp"
#include "core/schedule/plan/plan.hpp"
#include "obd/signals/fix.hpp"

namespace app {

/// The signals that measure a trip. Each is set only if it is wanted.
struct TripSignals {
  std::optional<SignalId> speed;
  std::optional<SignalId> rpm;
  std::optional<SignalId> fuel_rate;
  std::optional<SignalId> maf;
  std::optional<SignalId> compression_ignition;
  std::optional<SignalId> traction_battery_voltage;
  std::optional<SignalId> traction_battery_current;
};

/// What a pipeline watches for, and the signals that this takes: all that a reload replaces.
struct Program {
  /// What is reported besides alerts.
  struct Reports {
    bool trips = false;
    /// Rules that read the position have it anyway.
    bool position = false;
  };

  explicit Program(Rules watched) : Program(std::move(watched), {}) {}
  Program(Rules watched, Reports reports);

  /// For a run that chooses what to ask for. Throws SpecError for faulty annotations.
  void plan_polling(std::optional<schedule::Policy> chosen = std::nullopt);

  /// What the monitor runs: the rules, and in a plan the scheduler's helpers after them.
  const lola::Spec& spec() const { return plan ? plan->spec : rules.spec; }
  /// The rules' input that the signal feeds, if there is one.
  std::optional<lola::InputId> rules_input(SignalId signal) const;
  /// Null unless the signal feeds an input of the rules that stands for it.
  const Binding* binding(SignalId signal) const;
  /// Those that come with every event unasked.
  std::vector<lola::InputId> host_inputs() const;
  bool has_position() const { return fix.front().has_value(); }

  Rules rules;
  /// One for each input but the clock, in their order, and then those of the pipeline itself.
  WantedSignals wanted;
  /// By signal, the input of spec() that it feeds.
  std::vector<std::optional<lola::InputId>> inputs;
  bool reports_trips = false;
  TripSignals trip;
  /// As obd::fix_fields.
  std::array<std::optional<SignalId>, obd::fix_fields.size()> fix;
  /// A trace may have a column for it.
  SignalId parked{};
  std::optional<schedule::Plan> plan;
  schedule::Policy policy{};
};

/// Whether replacing one by the other would change nothing.
bool is_same(const Program& first, const Program& second);

}  // namespace app
