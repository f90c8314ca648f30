#pragma once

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
  /// Those that it was compiled with.
  std::vector<lola::Area> areas;

  const std::optional<Binding>& binding(lola::InputId input) const {
    return bindings[lola::index(input)];
  }
};

/// Throws SpecError.
Rules make_rules(std::span<const lola::Source> sources, const obd::Catalogue& catalogue = {},
                 lola::CompileOptions options = {});

/// Whether any input comes from a receiver.
bool reads_receiver(const Rules& rules);

/// Throws SpecError unless a car can feed every input.
void require_signals(const Rules& rules);

}  // namespace app
