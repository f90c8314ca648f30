#pragma once

#include <optional>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/syntax/diagnostic.hpp"
#include "obd/signals/catalogue.hpp"

namespace app {

/// The car's signal that an input stands for.
struct Binding {
  const obd::Signal* signal = nullptr;
  /// The unit that the rules see: the `unit` tag's, or else the signal's own.
  obd::Unit unit;
  /// From the signal's unit to that one.
  obd::Conversion convert;
  /// No equivalent may stand in for the signal, as a `pid` tag demands.
  bool exact = false;
};

/// Finds the signal by the input's `signal` or `pid` tag, or else by its name. A faulty tag is a
/// fault. An untagged input that is no signal is not, since a trace can feed it.
std::optional<Binding> bind(const lola::Input& input, const obd::Catalogue& catalogue,
                            lola::Diagnostics& faults);

/// Why a car cannot feed an input that bind() left without a signal.
lola::Diagnostic explain_unbound(const lola::Input& input, const obd::Catalogue& catalogue);

/// A reading, given in the signal's unit, in the input's unit and type. Integers are rounded,
/// but for the hour, and a String is the name of a state.
lola::Value input_value(const Binding& binding, const lola::Type& type, double reading);

}  // namespace app
