#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/lola/analysis/ids.hpp"
#include "core/lola/analysis/type.hpp"
#include "obd/signals/catalogue.hpp"

namespace app {

/// A position in WantedSignals.
enum class SignalId : std::uint32_t {};

/// One series of values that a source is asked for.
struct WantedSignal {
  /// A trace's column of exactly this name holds it, in `assumed_unit` if the trace states none.
  std::string name;
  /// Null for a column that is no signal, which only a trace can give.
  const obd::Signal* signal = nullptr;
  /// Of its samples. For a signal it is Float64, Bool or String.
  lola::Type type;
  obd::Unit assumed_unit;
  /// No equivalent may stand in for it.
  bool is_exact = false;
  /// A value below zero is a fault of the trace.
  bool is_unsigned = false;
  /// Nobody has asked for it by name, so its absence and its faults are not worth a word.
  bool is_optional = false;

  /// Under its own name.
  static WantedSignal of(const obd::Signal& signal);

  /// The signal, without its equivalents if it must be exact.
  obd::Signal to_read() const;
  std::optional<obd::HostValue::Kind> host_kind() const;
  /// Whether both always have the same samples.
  bool is_alike(const WantedSignal& other) const {
    return signal != nullptr && signal == other.signal && is_exact == other.is_exact;
  }
};

/// All that a source is asked for, and so all that it knows of its user.
struct WantedSignals {
  /// Owns the signals.
  obd::Catalogue catalogue;
  std::vector<WantedSignal> list;

  const WantedSignal& operator[](SignalId id) const { return list[lola::index(id)]; }
  std::size_t size() const { return list.size(); }
  auto ids() const { return lola::ids_below<SignalId>(size()); }

  SignalId add(WantedSignal wanted);
  /// The first of the list that is alike; a column that is no signal has none.
  std::optional<SignalId> find(const WantedSignal& wanted) const;
  SignalId first_alike(SignalId id) const { return find((*this)[id]).value_or(id); }
};

}  // namespace app
